/* The product's refined estimate with other constants, for fit.py. */
static const float *trial_constants;
#define VM_CLUMPING trial_constants
#include "refined.h"

/* Each row is `count` components, of five values each as synthetic.py describes them. */
void estimate(const float *constants, int rows, int count, const float *parts,
              const float *log_durations, float *peaks) {
    trial_constants = constants;
    for (int row = 0; row < rows; row++) {
        vm_gaussian x = {.count = count,
                         .sides = count == 1 ? 1 : 2,
                         .joint_time = parts[3],
                         .own_time = parts[4]};
        for (int i = 0; i < count; i++, parts += 5)
            x.part[i] = (vm_component){parts[0], parts[1], parts[2]};
        peaks[row] = vm_refined_maximum(&x, log_durations[row]);
    }
}
