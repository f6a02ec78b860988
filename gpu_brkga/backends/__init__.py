"""The three back ends: cuda and cpu run the kernels, and numpy needs no compiler."""
