"""The worksheet functions and the buttons under PyXLL, which finds these two entry points."""


def modules() -> list[str]:
    return ["pyxll_funcs.functions", "pyxll_funcs.macros"]


def ribbon() -> list[tuple[None, str]]:
    from xl.excel.actions import ribbon_xml

    return [(None, ribbon_xml("pyxll_funcs.macros.on_ribbon"))]
