"""The protocol of the paper: instances x settings x seeds, stored run by run."""
