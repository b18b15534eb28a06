"""The warning for a result that misses the accuracy of its model."""

from ruinlib._checks import Floats, rounded_up, warn


def judge(errors: Floats, u: Floats, accuracy: float, kind: str = "") -> None:
    """Warn of the worst of the `errors` at the capitals `u`, if it passes the `accuracy` or is not a number."""
    if not errors.max(initial=0) <= accuracy:
        worst = errors.argmax()
        if errors[worst] < 1:
            reached = f"is accurate to about {rounded_up(errors[worst])}{kind}, not the {accuracy:.0e}"
        else:
            reached = f"may be wrong in every digit, far from the {accuracy:.0e}{kind}"
        warn(f"the result at u = {u[worst]:.6g} {reached} that is usual for this model")
