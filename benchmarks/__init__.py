"""The measurements in docs/benchmarks.md. Run each from the checkout, on an idle machine."""
