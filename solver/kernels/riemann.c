#include "kernels/riemann.h"

#include "kernels/two_point.h"

typedef struct {
    vec area, unit[3];
} Normal;

INLINE Normal split_normal(const vec *normal) {
    const vec square = dot(normal, normal), inverse = vec_inverse_sqrt(square);
    return (Normal){square * inverse, {normal[0] * inverse, normal[1] * inverse, normal[2] * inverse}};
}

// The strengths of the waves about a mean state, each already multiplied by its speed. That of the shear waves is
// `shear` times the tangential part of `slip`.
typedef struct {
    vec backward, entropy, forward, shear, slip[3], normal_slip;
} Waves;

// flux -= the waves times their eigenvectors
INLINE void subtract_waves(Gamma g, const Waves *waves, const vec *velocity, vec c, const vec *unit, Variables *flux) {
    const vec acoustic = waves->backward + waves->forward, mass = acoustic + waves->entropy;
    const vec push = c * (waves->forward - waves->backward) - waves->shear * waves->normal_slip;
    vec twice_mean[3];
    for (int d = 0; d < 3; d++) {
        const vec relative = push * unit[d] + waves->shear * waves->slip[d], momentum = mass * velocity[d] + relative;
        flux->v[1 + d] -= momentum;
        twice_mean[d] = momentum + relative;
    }
    flux->v[0] -= mass;
    flux->v[4] = flux->v[4] - acoustic * (g.inverse_gamma_1 * c * c) - 0.5 * dot(velocity, twice_mean);
}

// The kink of |speed| stalls Newton's method.
INLINE vec magnitude_of(bool is_smooth, vec speed, vec c) {
    return is_smooth ? (vec)vec_sqrt(speed * speed + 0.01 * c * c) : vec_abs(speed);
}

// -R |Lambda| T R^T [v] / 2, which cannot produce entropy.
INLINE void add_matrix_dissipation(bool is_smooth, Gamma g, const State *a, const State *b, Means means, vec c,
                                   Normal n, Variables *flux) {
    const vec beta = 0.5 * (a->beta + b->beta), beta_jump = b->beta - a->beta;
    vec velocity[3];
    Waves waves;
    for (int d = 0; d < 3; d++) {
        velocity[d] = 0.5 * (a->velocity[d] + b->velocity[d]);
        waves.slip[d] = b->velocity[d] - a->velocity[d];
    }
    // R^T [v], with the jumps of products multiplied out
    const vec entropy = (b->log_rho - a->log_rho) + g.inverse_gamma_1 * (b->log_beta - a->log_beta) -
                        0.125 * beta_jump * dot(waves.slip, waves.slip);
    const vec acoustic = entropy - (g.inverse_gamma_1 * c * c) * beta_jump;
    waves.normal_slip = dot(waves.slip, n.unit);
    const vec speed = dot(velocity, n.unit), scale = n.area * means.quarter_rho,
              acoustic_scale = g.inverse_gamma * scale;
    const vec carried = (scale + scale) * magnitude_of(is_smooth, speed, c), push = c * beta * waves.normal_slip;
    waves.backward = acoustic_scale * magnitude_of(is_smooth, speed - c, c) * (acoustic - push);
    waves.forward = acoustic_scale * magnitude_of(is_smooth, speed + c, c) * (acoustic + push);
    waves.entropy = (1 - g.inverse_gamma) * carried * entropy;
    waves.shear = beta * means.rt * carried;
    subtract_waves(g, &waves, velocity, c, n.unit, flux);
}

INLINE vec sound_speed(Gamma g, const State *s) {
    return vec_inverse_sqrt(g.inverse_gamma * s->beta);
}

INLINE void add_scalar_dissipation(Gamma g, const State *a, const State *b, Normal n, Variables *flux) {
    const vec fastest = vec_max(vec_abs(dot(a->velocity, n.unit)) + sound_speed(g, a),
                                vec_abs(dot(b->velocity, n.unit)) + sound_speed(g, b));
    const Variables from = conserved_of_state(g, a), to = conserved_of_state(g, b);
    for (int i = 0; i < ESDG_VARIABLES; i++)
        flux->v[i] -= 0.5 * n.area * fastest * (to.v[i] - from.v[i]);
}

INLINE Variables mean_physical_flux(Gamma g, const State *a, const State *b, const vec *normal) {
    const Variables of_b = physical_flux(g, b, normal);
    Variables flux = physical_flux(g, a, normal);
    for (int i = 0; i < ESDG_VARIABLES; i++)
        flux.v[i] = 0.5 * (flux.v[i] + of_b.v[i]);
    return flux;
}

typedef struct {
    vec rho, velocity[3], c;
} RoeAverage;

INLINE RoeAverage roe_average(Gamma g, const State *a, const State *b) {
    RoeAverage mean = {.rho = vec_sqrt(a->rho * b->rho)};
    const vec share_a = a->rho / (a->rho + mean.rho), share_b = 1 - share_a;
    vec jump[3];
    for (int d = 0; d < 3; d++) {
        mean.velocity[d] = share_a * a->velocity[d] + share_b * b->velocity[d];
        jump[d] = b->velocity[d] - a->velocity[d];
    }
    mean.c = vec_sqrt(g.gamma * (share_a / a->beta + share_b / b->beta) +
                      0.5 * (g.gamma - 1) * share_a * share_b * dot(jump, jump));
    return mean;
}

// Harten's parabola where a wave's speed changes sign between the two states, as wide as Harten and Hyman make it.
INLINE vec entropy_fixed(vec speed, vec in_a, vec in_b) {
    const vec width = vec_max(speed - in_a, in_b - speed), magnitude = vec_abs(speed);
    return choose(less(magnitude, width), 0.5 * (speed * speed / width + width), magnitude);
}

INLINE void add_roe_harten_dissipation(Gamma g, const State *a, const State *b, Normal n, Variables *flux) {
    const RoeAverage mean = roe_average(g, a, b);
    const vec jump[3] = {b->velocity[0] - a->velocity[0], b->velocity[1] - a->velocity[1],
                         b->velocity[2] - a->velocity[2]};
    const vec in_a = dot(a->velocity, n.unit), in_b = dot(b->velocity, n.unit), speed = dot(mean.velocity, n.unit);
    const vec c_a = sound_speed(g, a), c_b = sound_speed(g, b), inverse_c = 1 / mean.c, half = 0.5 * n.area;
    const vec compression = (b->rho / b->beta - a->rho / a->beta) * inverse_c * inverse_c;
    const vec expansion = mean.rho * (in_b - in_a) * inverse_c;
    Waves waves = {
        .backward = 0.5 * half * entropy_fixed(speed - mean.c, in_a - c_a, in_b - c_b) * (compression - expansion),
        .entropy = half * vec_abs(speed) * (b->rho - a->rho - compression),
        .forward = 0.5 * half * entropy_fixed(speed + mean.c, in_a + c_a, in_b + c_b) * (compression + expansion),
        .shear = half * vec_abs(speed) * mean.rho,
        .slip = {jump[0], jump[1], jump[2]},
        .normal_slip = in_b - in_a};
    subtract_waves(g, &waves, mean.velocity, mean.c, n.unit, flux);
}

// Toro, Spruce and Speares (1994), with Einfeldt's wave speeds.
INLINE Variables hllc_flux(Gamma g, const State *a, const State *b, const vec *normal) {
    const Normal n = split_normal(normal);
    const RoeAverage mean = roe_average(g, a, b);
    const vec in_a = dot(a->velocity, n.unit), in_b = dot(b->velocity, n.unit), speed = dot(mean.velocity, n.unit);
    const vec slowest = vec_min(in_a - sound_speed(g, a), speed - mean.c);
    const vec fastest = vec_max(in_b + sound_speed(g, b), speed + mean.c);
    const vec swept_a = a->rho * (slowest - in_a), swept_b = b->rho * (fastest - in_b);
    const vec contact = (b->rho / b->beta - a->rho / a->beta + swept_a * in_a - swept_b * in_b) / (swept_a - swept_b);

    const mask is_a = less(splat(0), contact);
    State side = {.rho = choose(is_a, a->rho, b->rho), .beta = choose(is_a, a->beta, b->beta)};
    for (int d = 0; d < 3; d++)
        side.velocity[d] = choose(is_a, a->velocity[d], b->velocity[d]);
    const vec wave = choose(is_a, slowest, fastest), in = choose(is_a, in_a, in_b), slip = contact - in;
    const vec crossed = n.area * choose(is_a, vec_min(slowest, splat(0)), vec_max(fastest, splat(0)));
    // The star state minus the side's is slip / (wave - contact) times this.
    Variables change = conserved_of_state(g, &side);
    const vec swept = choose(is_a, swept_a, swept_b);
    for (int d = 0; d < 3; d++)
        change.v[1 + d] += swept * n.unit[d];
    change.v[4] += side.rho / side.beta + swept * contact;
    Variables flux = physical_flux(g, &side, normal);
    const vec factor = crossed * slip / (wave - contact);
    for (int i = 0; i < ESDG_VARIABLES; i++)
        flux.v[i] += factor * change.v[i];
    return flux;
}

typedef struct {
    int count, normal_step;
    const State *a, *b;
    const vec *normals;
    Variables *fluxes;
    vec spread;
} Problems;

// Matrix dissipation is a linearisation: across a strong shock it is many times too large and drains the element.
// The share of scalar dissipation rises smoothly from 0 to 1 with the square of the relative jump. A contact
// counts only once it is several-fold, so that lesser ones stay sharp.
INLINE vec scalar_share(Gamma g, const State *a, const State *b, Means means, vec spread) {
    const double onset = 0.25, complete = 4;
    const vec rho = a->log_rho - b->log_rho, p = rho - (a->log_beta - b->log_beta);
    const vec contact = (rho - g.inverse_gamma * p) * (rho - g.inverse_gamma * p);
    const vec slip[3] = {a->velocity[0] - b->velocity[0], a->velocity[1] - b->velocity[1],
                         a->velocity[2] - b->velocity[2]};
    const vec square = spread + 0.6 * p * p + 0.125 * contact * contact + g.inverse_gamma * dot(slip, slip) / means.rt;
    const vec x = vec_min(vec_max((square - onset) * (1 / (complete - onset)), splat(0)), splat(1));
    return x * x * (3 - 2 * x);
}

// A shock that crosses a face has no jump there, and `roe` would leave the shear and entropy waves along its front
// undamped, to grow into a carbuncle. So the pressure's variance over the face counts as a jump too.
static vec spread_of_pressure(int count, const State *a, const State *b) {
    vec sum = splat(0), squares = splat(0);
    for (int i = 0; i < count; i++) {
        const vec twice = (a[i].log_rho - a[i].log_beta) + (b[i].log_rho - b[i].log_beta);
        sum += twice;
        squares += twice * twice;
    }
    return (2.0 / count) * (squares - (1.0 / count) * sum * sum);
}

static void add_guarded_dissipation(Riemann riemann, Problems p, const Means *means, const vec *sound_speeds,
                                    const Normal *normals) {
    for (int i = 0; i < p.count; i++) {
        const Normal normal = normals[p.normal_step ? i : 0];
        const vec share =
            riemann.guards_jumps ? scalar_share(riemann.gamma, p.a + i, p.b + i, means[i], p.spread) : splat(0);
        Normal part = normal;
        part.area = (1 - share) * normal.area;
        add_matrix_dissipation(riemann.is_smooth, riemann.gamma, p.a + i, p.b + i, means[i], sound_speeds[i], part,
                               p.fluxes + i);
        part.area = share * normal.area;
        if (mask_bits(less(splat(0), share)))
            add_scalar_dissipation(riemann.gamma, p.a + i, p.b + i, part, p.fluxes + i);
    }
}

INLINE void find_central_fluxes(EsdgVolumeFlux kind, Gamma g, Problems p, const Means *means) {
    for (int i = 0; i < p.count; i++)
        p.fluxes[i] = two_point_flux(kind, g, p.a + i, p.b + i, means[i], p.normals + i * p.normal_step);
}

// The default takes both parts in one loop, so that each flux is stored once.
INLINE void find_default_fluxes(Gamma g, Problems p, const Means *means, const vec *sound_speeds,
                                const Normal *normal) {
    for (int i = 0; i < p.count; i++, p.normals += p.normal_step, normal += p.normal_step != 0) {
        Variables flux = two_point_flux(ESDG_FLUX_CHANDRASHEKAR, g, p.a + i, p.b + i, means[i], p.normals);
        add_matrix_dissipation(false, g, p.a + i, p.b + i, means[i], sound_speeds[i], *normal, &flux);
        p.fluxes[i] = flux;
    }
}

// Everything waits for the division and the root, so they have a loop of their own.
static void solve_with_two_point_flux(Riemann riemann, Problems p) {
    const Gamma g = riemann.gamma;
    Means means[RIEMANN_CHUNK];
    Normal normals[RIEMANN_CHUNK];
    vec sound_speeds[RIEMANN_CHUNK];
    const int step = p.normal_step != 0;
    for (int i = 0; i < (step ? p.count : 1); i++)
        normals[i] = split_normal(p.normals + i * p.normal_step);
    for (int i = 0; i < p.count; i++) {
        means[i] = pair_means(p.a + i, p.b + i);
        sound_speeds[i] = vec_quick_sqrt(g.gamma * means[i].rt);
    }
    const bool is_plain = !riemann.is_smooth && !riemann.guards_jumps;
    const bool is_chandrashekar = riemann.central == ESDG_FLUX_CHANDRASHEKAR || riemann.central == ESDG_FLUX_WEAK;
    if (is_chandrashekar && riemann.kind == ESDG_RIEMANN_ROE && is_plain) {
        find_default_fluxes(g, p, means, sound_speeds, normals);
        return;
    }
    if (is_chandrashekar)
        find_central_fluxes(ESDG_FLUX_CHANDRASHEKAR, g, p, means);
    else
        find_central_fluxes(riemann.central, g, p, means);
    if (riemann.kind == ESDG_RIEMANN_RUSANOV)
        for (int i = 0; i < p.count; i++)
            add_scalar_dissipation(g, p.a + i, p.b + i, normals[i * step], p.fluxes + i);
    else if (riemann.kind == ESDG_RIEMANN_ROE)
        add_guarded_dissipation(riemann, p, means, sound_speeds, normals);
}

static void solve_with_textbook_flux(Riemann riemann, Problems p) {
    const Gamma g = riemann.gamma;
    for (int i = 0; i < p.count; i++, p.normals += p.normal_step) {
        if (riemann.kind == ESDG_RIEMANN_HLLC) {
            p.fluxes[i] = hllc_flux(g, p.a + i, p.b + i, p.normals);
            continue;
        }
        p.fluxes[i] = mean_physical_flux(g, p.a + i, p.b + i, p.normals);
        if (riemann.kind == ESDG_RIEMANN_LLF)
            add_scalar_dissipation(g, p.a + i, p.b + i, split_normal(p.normals), p.fluxes + i);
        else
            add_roe_harten_dissipation(g, p.a + i, p.b + i, split_normal(p.normals), p.fluxes + i);
    }
}

void esdg_riemann_fluxes(Riemann riemann, int count, const State *a, const State *b, const vec *normals,
                         int normal_step, Variables *fluxes) {
    const bool is_textbook = riemann.kind == ESDG_RIEMANN_ROE_HARTEN || riemann.kind == ESDG_RIEMANN_LLF ||
                             riemann.kind == ESDG_RIEMANN_HLLC;
    const vec spread = riemann.guards_jumps ? spread_of_pressure(count, a, b) : splat(0);
    for (int first = 0; first < count; first += RIEMANN_CHUNK) {
        const Problems chunk = {count - first < RIEMANN_CHUNK ? count - first : RIEMANN_CHUNK,
                                normal_step,
                                a + first,
                                b + first,
                                normals + first * normal_step,
                                fluxes + first,
                                spread};
        (is_textbook ? solve_with_textbook_flux : solve_with_two_point_flux)(riemann, chunk);
    }
}
