"""Instance and settings in, result out."""
