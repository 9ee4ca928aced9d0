"""What the dialog tells the user when something is wrong."""


class Problem(Exception):
    """Something that the user can put right. The message says what happened and what to do."""
