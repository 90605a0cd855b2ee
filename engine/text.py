"""How typed names are compared, and how a share is written."""


def name_key(name: str) -> str:
    """The form in which the names of inputs, kinds and presets are compared."""
    return "".join(filter(str.isalnum, str(name).casefold()))


def percent(share: float) -> str:
    return f"{100 * share:g}%"
