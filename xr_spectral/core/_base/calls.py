"""Read back the text of a call, such as the estimator that a result records."""

import ast
from collections.abc import Iterable
from typing import Any


def made_by_call(text: str, classes: Iterable[Any], what: str) -> Any:
    """Return what a call such as "Welch(256)" makes, without executing the text."""
    named = {cls.__name__: cls for cls in classes}
    try:
        call: Any = ast.parse(text, mode="eval").body
        make, values = named[call.func.id], [ast.literal_eval(value) for value in call.args]
        settings = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    except (SyntaxError, AttributeError, KeyError, TypeError, ValueError) as error:
        raise ValueError(
            f"{text!r} is not {what}. Call one of {', '.join(named)} with plain values."
        ) from error
    return make(*values, **settings)
