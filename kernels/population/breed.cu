// Drafts a generation's keys, a warp for each chromosome. See population/breeding.cuh.
#include "population/breeding.cuh"

TEAM_KERNEL(breed, BreedArgs, breed_row)
