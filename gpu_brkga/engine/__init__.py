"""The genetic algorithm: generations, stopping rules and checkpoints. It knows no trucks."""
