// Coloured noise, for the channel models.
#include "core/kernel.h"
#include <cmath>

// Turns white (count, planes) into noise of the same power, whose neighbours have this correlation.
// `last` holds each plane's sample from before.
KERNEL(nd_colour, float* noise, int count, int planes, float correlation, float* last) {
    const float fresh = std::sqrt(1 - correlation * correlation);
    for (Index i = 0; i < count; i++)
        for (int plane = 0; plane < planes; plane++, noise++)
            *noise = last[plane] = correlation * last[plane] + fresh * *noise;
    return 0;
}
