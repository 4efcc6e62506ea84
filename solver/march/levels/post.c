#include "march/levels/post.h"

#include <string.h>

static EsdgSeam *seam_at(const EsdgLevelPost *post, EsdgHaloSide side) {
    const int32_t index = post->seams->indices[side.element][side.face];
    return index < 0 ? NULL : &post->seams->seams[index];
}

static EsdgChannel create_channel(EsdgPool *pool, const EsdgFlow *flow, int8_t (*other_levels)[ESDG_MAX_FACES],
                                  int level, bool only_to_coarser, EsdgPayload payload, bool *chosen) {
    const EsdgHalo *halo = &flow->halo;
    for (int i = 0; i < halo->face_count; i++) {
        const EsdgHaloSide sender = halo->senders[i], receiver = halo->receivers[i];
        chosen[i] = esdg_flow_level(flow, sender.element) == level &&
                    (!only_to_coarser || other_levels[sender.element][sender.face] < level);
        chosen[halo->face_count + i] = other_levels[receiver.element][receiver.face] == level &&
                                       (!only_to_coarser || esdg_flow_level(flow, receiver.element) < level);
    }
    return esdg_channel_create(pool, halo, payload, chosen, chosen + halo->face_count);
}

EsdgStatus esdg_level_post_create(EsdgPool *pool, const EsdgSeams *seams, int level_count,
                                  int8_t (*other_levels)[ESDG_MAX_FACES], EsdgLevelPost *post) {
    const EsdgFlow *flow = seams->flow;
    const int nodes = flow->context.face_node_count;
    const EsdgPayload traces = {seams->array_count * nodes, ESDG_VARIABLES, 1}, sums = {nodes, ESDG_VARIABLES, 1},
                      viscous = {nodes, ESDG_VISCOUS_VARIABLES, 0};
    *post = (EsdgLevelPost){.seams = seams};
    bool *chosen = ESDG_NEW(pool, bool, 2 * flow->halo.face_count);
    for (int level = 0; level < level_count && chosen; level++) {
        post->traces[level] = create_channel(pool, flow, other_levels, level, false, traces, chosen);
        if (esdg_problem_may_diffuse(flow->problem))
            post->viscous[level] = create_channel(pool, flow, other_levels, level, false, viscous, chosen);
        EsdgChannel *channel = &post->flux_sums[level];
        *channel = create_channel(pool, flow, other_levels, level, true, sums, chosen);
        for (int i = 0; i < channel->in.count && channel->in.values; i++)
            seam_at(post, flow->halo.receivers[channel->in.faces[i]])->offered =
                esdg_channel_values(channel, &channel->in, i);
    }
    return esdg_pool_status(pool);
}

void esdg_level_post_poll(EsdgLevelPost *post, int level) {
    esdg_channel_poll(&post->traces[level]);
    esdg_channel_poll(&post->viscous[level]);
}

void esdg_level_post_send_traces(EsdgLevelPost *post, int level, EsdgTraces traces) {
    EsdgChannel *channel = &post->traces[level];
    for (int i = 0; i < channel->out.count; i++)
        esdg_seams_read_slot(post->seams, traces, channel->halo->sent_slots[channel->out.faces[i]],
                             esdg_channel_values(channel, &channel->out, i));
    esdg_channel_start(channel);
}

void esdg_level_post_receive_traces(EsdgLevelPost *post, int level, int stages_done, EsdgTraces traces) {
    EsdgChannel *channel = &post->traces[level];
    if (!esdg_channel_finish(channel))
        return;
    const size_t bytes = (size_t)channel->payload.points * ESDG_VARIABLES * sizeof(double);
    for (int i = 0; i < channel->in.count; i++) {
        const int32_t face = channel->in.faces[i];
        const EsdgSeam *seam = seam_at(post, channel->halo->receivers[face]);
        const double *values = esdg_channel_values(channel, &channel->in, i);
        if (seam)
            memcpy(esdg_seam_traces(post->seams, seam, stages_done), values, bytes);
        else
            esdg_seams_write_slot(post->seams, values, traces, channel->halo->first_slot + face);
    }
}

void esdg_level_post_send_viscous(EsdgLevelPost *post, int level) {
    EsdgChannel *channel = &post->viscous[level];
    const ptrdiff_t size = (ptrdiff_t)channel->payload.points * ESDG_VISCOUS_VARIABLES;
    const double *fluxes = post->seams->flow->context.viscous_traces;
    for (int i = 0; i < channel->out.count; i++)
        memcpy(esdg_channel_values(channel, &channel->out, i),
               fluxes + channel->halo->sent_slots[channel->out.faces[i]] * size, (size_t)size * sizeof(double));
    esdg_channel_start(channel);
}

void esdg_level_post_receive_viscous(EsdgLevelPost *post, int level) {
    EsdgChannel *channel = &post->viscous[level];
    if (!esdg_channel_finish(channel))
        return;
    const ptrdiff_t size = (ptrdiff_t)channel->payload.points * ESDG_VISCOUS_VARIABLES;
    double *fluxes = post->seams->flow->context.viscous_traces;
    for (int i = 0; i < channel->in.count; i++)
        memcpy(fluxes + (channel->halo->first_slot + channel->in.faces[i]) * size,
               esdg_channel_values(channel, &channel->in, i), (size_t)size * sizeof(double));
}

void esdg_level_post_send_flux_sums(EsdgLevelPost *post, int level) {
    EsdgChannel *channel = &post->flux_sums[level];
    const size_t bytes = (size_t)channel->payload.points * ESDG_VARIABLES * sizeof(double);
    for (int i = 0; i < channel->out.count; i++)
        memcpy(esdg_channel_values(channel, &channel->out, i),
               seam_at(post, channel->halo->senders[channel->out.faces[i]])->flux_sum, bytes);
    esdg_channel_start(channel);
}

void esdg_level_post_receive_flux_sums(EsdgLevelPost *post, int level) {
    esdg_channel_finish(&post->flux_sums[level]);
}
