"""A real `crmbook lab`, and a participant's hands on it."""

import json
import os
import subprocess
import time
from contextlib import contextmanager

from tests.support.books import CRMBOOK

_NOTEBOOK = "jupyterapp.shell.currentWidget"
_SETTINGS = {
    # Every cell is drawn, also out of sight, so that a test can read the whole page.
    "lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings": {
        "windowingMode": "none"
    },
    "jupyter_server_config.json": {"LabApp": {"expose_app_in_browser": True}},
    # A kernel of the user's, which cannot start, has the usual name.
    "kernels/python3/kernel.json": {"argv": ["absent"], "display_name": "X", "language": "python"},
}


@contextmanager
def serving(workspace, home):
    """What the server says of itself, with its `url` and `token`. Jupyter's files go in `home`."""
    for name, content in _SETTINGS.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(json.dumps(content), encoding="utf-8")
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(folders, str(home))
    command = [*CRMBOOK, "lab", str(workspace), "--no-browser", "--port", "0"]
    with (home / "log").open("wb") as log:
        server = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        while b"is running at" not in (said := (home / "log").read_bytes()):
            assert server.poll() is None, said.decode()
            time.sleep(0.2)
        yield json.loads(next(home.glob("jpserver-*.json")).read_bytes())
    finally:
        server.terminate()
        server.wait()


@contextmanager
def opened(browser, server, path):
    """A notebook in the lab, which must ask nothing of any other host."""
    page, elsewhere = browser.new_page(viewport={"width": 1280, "height": 1000}), []
    page.set_default_timeout(180_000)

    def refuse(route):
        elsewhere.append(route.request.url)
        route.abort()

    page.route(lambda url: not url.startswith(server["url"]), refuse)
    page.goto(f"{server['url']}lab/tree/{path}?token={server['token']}&reset")
    page.wait_for_function(
        f"window.jupyterapp && {_NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    yield page
    page.evaluate(f"{_NOTEBOOK}.sessionContext.shutdown()")
    page.close()
    assert elsewhere == []


def edit(page, old, new):
    """Change the first cell that holds this text."""
    page.evaluate(
        f"""([old, text]) => {{
            const cells = {_NOTEBOOK}.content.widgets.map(cell => cell.model.sharedModel);
            const cell = cells.find(cell => cell.getSource().includes(old));
            cell.setSource(cell.getSource().replace(old, text));
        }}""",
        [old, new],
    )


def run_all(page):
    """Run every cell, see that none failed, and return the words that are shown."""
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => {})")
    errors = page.evaluate(
        f"""{_NOTEBOOK}.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])
        .filter(output => output.ename).map(output => output.ename + ': ' + output.evalue)"""
    )
    assert errors == []
    return shown(page)


def shown(page):
    parts = page.locator(".jp-RenderedMarkdown, .jp-RenderedText").all_text_contents()
    return " ".join(" ".join(parts).split())
