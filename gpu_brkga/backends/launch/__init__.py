"""Drives the kernels. The cpu and cuda back ends share all of this, and differ in their Device."""
