"""The utility of an image as a function of the time since the one before."""

from recon.jit import inline_kernel


@inline_kernel
def temporal_utility(revisits: float, exponent: float) -> float:
    """Return min(time since the last image / desired time, 1) ^ exponent (Legge eq. 3.71)."""
    capped = min(revisits, 1.0)
    return capped if exponent == 1 else capped**exponent
