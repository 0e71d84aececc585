"""The live figure: the playground's `<boxwise-plot>`, in a frame that needs neither a server nor a network."""

import base64
import html
import json
import os
import re
import warnings
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from ._calls import in_solver
from ._data import Data
from ._errors import ProblemWarning
from ._solving import solve
from ._source import ProblemLike, Source

_SCRIPT = resources.files("boxwise") / "boxwise-plot.js"
_NO_SCRIPT = (
    "this Boxwise was built from source without the browser's figure; `./build.sh python` makes a wheel with it"
)
# For each picture that the kernel draws while a slider moves.
_KERNEL_SECONDS = 2.0

# The figure asks for its problem and data by `fetch`, which is answered from the page itself.
_PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<base href="https://boxwise.invalid/">
<meta http-equiv="Content-Security-Policy" content="connect-src 'none'">
<title>Boxwise</title>
<body style="margin: 0; --boxwise-height: calc(100vh - 2px)">
<script>
const files = new Map({files}.map(([name, content]) => [new URL(name, document.baseURI).href, content]));
globalThis.fetch = async (address) => {{
  const content = files.get(String(address));
  return new Response(Uint8Array.from(atob(content ?? ""), (byte) => byte.charCodeAt(0)));
}};
</script>
<script>{script}</script>
<boxwise-plot src="?problem"></boxwise-plot>
"""


class LiveFigure:
    """A problem with its sliders. As the last value of a notebook's cell, or in `display`, it shows itself."""

    def __init__(self, text: str, files: dict[str, bytes], outline: Mapping[str, Any], height: int) -> None:
        self._text, self._files, self._outline, self._height = text, files, outline, height

    def to_html(self) -> str:
        """A whole page, which solves the problem in the browser."""
        if not _SCRIPT.is_file():
            raise RuntimeError(_NO_SCRIPT)
        contents = {**self._files, "?problem": self._text.encode()}
        files = json.dumps([[name, base64.b64encode(content).decode()] for name, content in contents.items()])
        script = re.sub(r"<(?=/script|!--)", r"\\x3c", _SCRIPT.read_text(encoding="utf-8"), flags=re.IGNORECASE)
        return _PAGE.format(files=files.replace("<", "\\u003c"), script=script)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write that page to a file."""
        Path(path).write_bytes(self.to_html().encode())

    def __repr__(self) -> str:
        return "<a live figure of Boxwise: display it in a trusted notebook, or `save` it as a page>"

    def _repr_html_(self) -> str | None:
        if not _SCRIPT.is_file():
            return None
        return (
            f'<iframe title="A live figure of Boxwise" sandbox="allow-scripts" srcdoc="{html.escape(self.to_html())}" '
            f'style="width: 100%; height: {self._height}px; border: 0"></iframe>'
        )

    def _repr_mimebundle_(self, **_: object) -> Any:
        """Without the browser's solver the kernel draws, under ipywidgets' sliders if there are any."""
        if _SCRIPT.is_file():
            return None
        if self._outline["sliders"]:
            try:
                return self._widget()._repr_mimebundle_()
            except ImportError:
                warnings.warn(f"the sliders need ipywidgets, as {_NO_SCRIPT}", stacklevel=1)
        return self._still({})

    def _still(self, sliders: Mapping[str, float]) -> dict[str, str]:
        with warnings.catch_warnings():
            # The picture states them.
            warnings.simplefilter("ignore", ProblemWarning)
            result = solve(
                self._text.encode(), files=self._files, sliders=sliders, timeout=_KERNEL_SECONDS, tighten=False
            )
        picture = result._repr_svg_()
        return {"text/plain": repr(result), **({"image/svg+xml": picture} if picture else {})}

    def _widget(self) -> Any:
        import ipywidgets
        from IPython import display

        def control(own: Mapping[str, Any]) -> Any:
            lo, hi = own["range"]
            kind, step = (ipywidgets.IntSlider, 1) if own["integer"] else (ipywidgets.FloatSlider, (hi - lo) / 100)
            return kind(own["value"], min=lo, max=hi, step=step, description=own["name"], continuous_update=False)

        show_bundle: Any = display.display
        controls = {own["name"]: control(own) for own in self._outline["sliders"]}
        picture = ipywidgets.interactive_output(lambda **values: show_bundle(self._still(values), raw=True), controls)
        return ipywidgets.VBox([*controls.values(), picture])


def show(
    problem: ProblemLike,
    *,
    data: Data | None = None,
    files: Mapping[str, Data] | None = None,
    name: str | None = None,
    height: int = 600,
) -> LiveFigure:
    """The playground's figure of a problem, with its sliders, `height` pixels high. A fault is raised at once."""
    source = Source(problem, name)
    contents = source.files(files, data)
    with in_solver():
        outline = json.loads(source.native.describe("{}", contents))
    text = source.native.text()
    if contents and text.lstrip().startswith("{"):
        # The figure looks for the names of data files in the problem language.
        text = source.native.convert("bw")
    return LiveFigure(text, contents, outline, int(height))
