"""What a machine can run, whether its back ends agree, and how fast they are."""
