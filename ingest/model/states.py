"""The states of a stored action. docs/daily-use.md explains them."""

STATES = (
    "needs_review",
    "incomplete",
    "waiting",
    "held",
    "adjusted",
    "no_adjustment",
    "cancelled",
    "rejected",
)
