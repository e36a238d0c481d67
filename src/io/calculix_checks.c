/* The ways in which CalculiX results can be wrong without saying so; docs/formats.md lists them. */
#include "io/calculix.h"

#include "core/file.h"

#include <math.h>
#include <stdio.h>

static bool has_flat_cells(const vm_mesh *mesh) {
    for (int64_t i = 0; mesh && i < mesh->cells.count; i++)
        if (vm_cell_dimension(mesh->type[i]) < 3)
            return true;
    return false;
}

bool vm_check_elements(vm_context *ctx, vm_pool *pool, const vm_model *model, vm_deck *deck) {
    const char *path = vm_sibling(ctx, pool, model->name, ".inp");
    const char *missing = path;
    *deck = (vm_deck){0};
    VM_TRY(path && (!vm_file_exists(path) || vm_read_deck(ctx, pool, path, deck, &missing)));
    if (deck->no_bending)
        return VM_REFUSE(ctx,
                         "%s elements have one integration point through the thickness and lose "
                         "the bending stress; use S8R or B32R",
                         deck->no_bending);
    if (deck->shell_or_beam && deck->flat_output)
        return VM_REFUSE(ctx,
                         "%s averages shells and beams through the thickness, which erases their "
                         "bending stress; solve with OUTPUT=3D",
                         deck->flat_output);
    if (deck->shell_or_beam && deck->section_forces)
        return VM_REFUSE(ctx, "%s writes forces in place of the beams' stresses; solve without it",
                         deck->section_forces);
    if (deck->local_axes && deck->orientation)
        return VM_REFUSE(
            ctx, "%s averages stresses in different local axes at the nodes; solve with GLOBAL=YES",
            deck->local_axes);
    if (deck->reduced_brick)
        vm_warn(ctx,
                "%s elements give only their centre's stress, so bending reads low, and zero with "
                "one layer; prefer C3D20R",
                deck->reduced_brick);
    if (!missing && deck->elements)
        return true;
    if (has_flat_cells(model->mesh))
        return VM_REFUSE(
            ctx,
            "%s: it holds flat or line elements; if they are shells or beams written with "
            "OUTPUT=2D, their bending stress is erased. "
            "Solve with OUTPUT=3D, or put the whole deck at %s to show that they are not",
            model->name, path);
    vm_warn(ctx,
            "element types could not be checked, because %s %s: C3D8I, S4 and B31 give "
            "participation factors three times too large, and S4R no bending stress",
            missing ? missing : path, missing ? "is not there" : "defines no elements");
    return true;
}

static bool agrees(const vm_model *model, const vm_dat_step *step, int *culprit) {
    for (*culprit = 0; *culprit < model->coordinates; ++*culprit) {
        const vm_dat_mode *mode = vm_dat_mode_of(step, model->modes.number[*culprit]);
        double frequency = model->modes.frequency[*culprit];
        VM_TRY(mode && fabs(mode->frequency - frequency) <= 2e-5 * frequency);
    }
    return true;
}

/* Steps carry no label in the .dat: take the one in the same position, or any other that agrees. */
static bool find_step(vm_context *ctx, const char *path, const vm_dat *dat, int ordinal,
                      const vm_model *model, const vm_dat_step **step) {
    if (dat->step_count == 0)
        return VM_REFUSE(ctx,
                         "%s: it has no eigenvalue table, so it is truncated or from another run, "
                         "or %s holds *GREEN functions and no modes; solve a *FREQUENCY step",
                         path, model->name);
    int culprit = 0;
    for (int i = 0; i <= dat->step_count; i++) {
        *step = &dat->steps[(ordinal + i) % dat->step_count];
        if (agrees(model, *step, &culprit))
            return true;
    }
    const vm_dat_mode *mode = vm_dat_mode_of(*step, model->modes.number[culprit]);
    char theirs[32] = "no such mode";
    if (mode)
        snprintf(theirs, sizeof theirs, "%.7g Hz", mode->frequency);
    return VM_REFUSE(ctx,
                     "%s: its frequencies differ from those of %s (mode %d: %s against %.7g Hz), "
                     "so it is from another run; solve again and keep both files together",
                     path, model->name, model->modes.number[culprit], theirs,
                     model->modes.frequency[culprit]);
}

/* Gamma = -(total reaction) / eigenvalue. The printed factors are 1 to 3 times the true ones, which
 * exposes a node set that misses much of the supports. */
static bool use_reactions(vm_context *ctx, vm_pool *pool, const vm_deck *deck,
                          const vm_dat_step *step, vm_model *model) {
    vm_modes *modes = &model->modes;
    double printed = 0;
    double repaired = 0;
    bool complete = true;
    for (int j = 0; j < model->coordinates; j++) {
        const vm_dat_mode *mode = vm_dat_mode_of(step, modes->number[j]);
        complete = complete && mode->has_reaction;
        for (int i = 0; i < 3; i++) {
            modes->participation[3 * j + i] = -mode->reaction[i] / mode->eigenvalue;
            printed += pow(mode->factor[i], 2);
            repaired += pow(modes->participation[3 * j + i], 2);
        }
    }
    if (complete && printed > 0.7 * repaired && printed < 13 * repaired) {
        modes->participation_warning = vm_format(
            ctx, pool,
            "%s elements have wrong participation factors in the .dat; the printed reactions were "
            "used, which must cover every support and can be 5%% off in higher modes",
            deck->hidden_nodes);
    } else {
        modes->participation = NULL;
        modes->no_participation = vm_format(
            ctx, pool,
            "%s elements make CalculiX print participation factors about three times too large%s. "
            "Use C3D20R, S8R or B32R, "
            "or add '*NODE PRINT,NSET=<all supports>,TOTALS=ONLY' with RF to the frequency step, "
            "or give model.participation",
            deck->hidden_nodes, complete ? ", and the printed reactions do not fit them" : "");
    }
    return vm_ok(ctx);
}

bool vm_read_participation(vm_context *ctx, vm_pool *pool, const vm_deck *deck, int ordinal,
                           vm_model *model) {
    VM_SCRATCH(scratch);
    vm_modes *modes = &model->modes;
    const char *path = vm_sibling(ctx, pool, model->name, ".dat");
    VM_TRY(path);
    if (!vm_file_exists(path)) {
        vm_warn(ctx, "%s is not there, so the modes could not be checked against it", path);
        modes->no_participation = vm_format(ctx, pool,
                                            "%s, which holds the participation factors, is not "
                                            "there; put the .dat of the same run beside the .frd",
                                            path);
        return vm_ok(ctx);
    }
    vm_span file;
    vm_dat dat;
    const vm_dat_step *step = NULL;
    VM_TRY(vm_map_file(ctx, &scratch, path, &file) &&
           vm_parse_dat(ctx, &scratch, path, file, &dat) &&
           find_step(ctx, path, &dat, ordinal, model, &step));
    if (step->unsymmetric)
        return VM_REFUSE(ctx,
                         "%s: the stiffness is unsymmetric, as with friction in a contact, so the "
                         "modes are not orthogonal; tie the contact, or solve without friction",
                         path);
    double highest = 0;
    for (int j = 0; j < step->mode_count; j++)
        highest = fmax(highest, step->modes[j].eigenvalue);
    for (int j = 0; j < step->mode_count; j++)
        if (step->modes[j].eigenvalue < -VM_RIGID_RATIO * VM_RIGID_RATIO * highest)
            return VM_REFUSE(ctx,
                             "%s: mode %lld has the negative eigenvalue %g, so the structure has "
                             "buckled or is unstable; reduce the preload or check the supports",
                             path, (long long)step->modes[j].number, step->modes[j].eigenvalue);
    VM_NEW(ctx, pool, modes->participation, 3 * (int64_t)model->coordinates);
    for (int j = 0; j < model->coordinates; j++) {
        const vm_dat_mode *mode = vm_dat_mode_of(step, modes->number[j]);
        if (!mode->has_factors) {
            modes->participation = NULL;
            modes->no_participation = vm_format(
                ctx, pool,
                "%s has no participation factors for mode %d, so it may be truncated; solve again",
                path, modes->number[j]);
            return vm_ok(ctx);
        }
        for (int i = 0; i < 3; i++)
            modes->participation[3 * j + i] = mode->factor[i];
    }
    if (deck->hidden_nodes)
        return use_reactions(ctx, pool, deck, step, model);
    for (int i = 0; i < 3; i++)
        modes->total_mass[i] = step->total_mass[i];
    return true;
}
