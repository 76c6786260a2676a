"""The Jinja templates in assets/. They escape all text."""

from collections.abc import Callable
from functools import cache

import jinja2

from .language import asset


def template(name: str, assets: Callable[[str], str] = asset) -> jinja2.Template:
    return _environment(assets).get_template(name)


@cache
def _environment(assets: Callable[[str], str]) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(assets),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["asset"] = assets
    return environment
