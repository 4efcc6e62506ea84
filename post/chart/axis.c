#include "chart/axis.h"

#include <stdio.h>

enum { MOST_INTERVALS = 8, MOST_DIGITS = 6 };

static const double slack = 1e-9, largest = 1e280; // leaves room for margins

double post_axis_fraction(const PostAxis *axis, double value) {
    if (axis->is_logarithmic)
        return (log(value) - log(axis->lower)) / (log(axis->upper) - log(axis->lower));
    return (value - axis->lower) / (axis->upper - axis->lower);
}

// 1, 2 or 5 times a power of ten.
static double round_step(double span) {
    const double least = span / MOST_INTERVALS * (1 - slack), power = pow(10, floor(log10(least)));
    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

// NULL if it lies off the axis.
static PostTick *add_tick(PostAxis *axis, double value) {
    const double fraction = post_axis_fraction(axis, value);
    if (!(fraction >= -1e-6 && fraction <= 1 + 1e-6) || axis->tick_count == POST_MOST_TICKS)
        return NULL;
    PostTick *tick = &axis->ticks[axis->tick_count++];
    *tick = (PostTick){.value = value};
    return tick;
}

static void add_even_ticks(PostAxis *axis) {
    const double step = round_step(axis->upper - axis->lower), first = floor(axis->lower / step);
    const int last_digit = (int)floor(log10(step) + slack);
    double size = fmax(fabs(axis->lower), fabs(axis->upper));
    if (log10(size) - last_digit > MOST_DIGITS) {
        axis->offset = round(axis->lower / pow(10, last_digit + 2)) * pow(10, last_digit + 2);
        size = fmax(fabs(axis->lower - axis->offset), fabs(axis->upper - axis->offset));
    }
    if (size < 1e-3 || size >= 1e7 || last_digit < -MOST_DIGITS)
        axis->exponent = (int)floor(log10(size) + slack);
    const int decimals = axis->exponent > last_digit ? axis->exponent - last_digit : 0;
    for (int i = 0; i <= MOST_INTERVALS + 2; i++) {
        PostTick *tick = add_tick(axis, (first + i) * step);
        const double steps = first + i - round(axis->offset / step);
        if (tick)
            snprintf(tick->text, sizeof tick->text, "%.*f", decimals, steps * step / pow(10, axis->exponent) + 0.0);
    }
}

static void add_logarithmic_ticks(PostAxis *axis) {
    const double decades = log10(axis->upper) - log10(axis->lower);
    const int stride = decades <= 10 ? 1 : (int)round_step(decades);
    for (int power = (int)floor(log10(axis->lower)); power <= (int)ceil(log10(axis->upper)); power++) {
        for (int digit = 1; power % stride == 0 && digit <= (decades <= 6 ? 9 : 1); digit++) {
            PostTick *tick = add_tick(axis, digit * pow(10, power));
            if (tick && decades < 2.2 && (decades < 1.3 ? digit <= 4 || digit % 2 == 0 : digit <= 2 || digit == 5)) {
                snprintf(tick->text, sizeof tick->text, "%g", tick->value);
            } else if (tick && digit == 1) {
                snprintf(tick->text, sizeof tick->text, "%d", power);
                tick->is_power = true;
            }
        }
    }
}

// Gives the range some length where the data have none, keeping an end that was asked for.
static void widen(PostAxisWish wish, PostAxis *axis) {
    const double size = fmax(fabs(axis->lower), fabs(axis->upper));
    if (axis->upper - axis->lower > fmax(1e-13 * size, 1 / largest))
        return;
    const double middle = isnan(wish.lower) ? axis->upper : axis->lower;
    const double margin = fabs(middle) > 1 / largest || wish.is_logarithmic ? fabs(middle) / 10 : 1;
    axis->lower = isnan(wish.lower) ? middle - margin : middle;
    axis->upper = isnan(wish.upper) || !isnan(wish.lower) ? middle + margin : middle;
}

void post_axis_lay_out(PostAxisWish wish, double least, double most, PostAxis *axis) {
    if (least > most)
        least = most = 1;
    const double smallest = wish.is_logarithmic ? 1 / largest : -largest;
    *axis = (PostAxis){.is_logarithmic = wish.is_logarithmic,
                       .lower = fmin(fmax(isnan(wish.lower) ? least : wish.lower, smallest), largest),
                       .upper = fmin(fmax(isnan(wish.upper) ? most : wish.upper, smallest), largest)};
    widen(wish, axis);
    double lower = 0, upper = 0;
    if (wish.is_logarithmic) {
        const double margin = pow(10, 0.03 * (log10(axis->upper) - log10(axis->lower)));
        lower = axis->lower / margin;
        upper = axis->upper * margin;
    } else { // out to a tick, or half way to one
        const double half_step = round_step(axis->upper - axis->lower) / 2;
        lower = floor(axis->lower / half_step + 0.02) * half_step;
        upper = ceil(axis->upper / half_step - 0.02) * half_step;
    }
    axis->lower = isnan(wish.lower) ? lower : axis->lower;
    axis->upper = isnan(wish.upper) ? upper : axis->upper;
    if (wish.is_logarithmic && axis->upper > 6 * axis->lower)
        add_logarithmic_ticks(axis);
    else
        add_even_ticks(axis);
}
