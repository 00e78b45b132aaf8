// A JupyterLab extension that numbers a notebook's equations, tables and figures, and completes
// the references to them. It changes what is shown, never the notebook.
(() => {
  const KINDS = { eq: "Equation", tab: "Table", fig: "Figure" };
  const LABEL = /\((eq-[\w-]+)\)/;

  /** Each label's number and cell. Captions are numbered on the way. */
  function numbered(panel) {
    const lesson = /(?:^|\/)0*(\d+)-[^/]*$/.exec(panel.context.path);
    const found = new Map(), counts = { eq: 0, tab: 0, fig: 0 };
    const next = (kind, label, cell) => {
      const number = `${lesson ? lesson[1] + "." : ""}${++counts[kind]}`;
      found.set(label, { cell, number: kind === "eq" ? `(${number})` : number });
      return number;
    };
    for (const cell of panel.content.widgets) {
      const equations = (text) => {
        for (const [, label] of text.matchAll(/\$\$ \((eq-[\w-]+)\)/g)) next("eq", label, cell);
      };
      if (cell.model.type === "markdown") equations(cell.model.sharedModel.getSource());
      for (let n = 0; n < (cell.model.outputs?.length ?? 0); n++) {
        const output = cell.model.outputs.get(n), { kind, label } = output.metadata.crmbook ?? {};
        equations(String(output.data["text/markdown"] ?? ""));
        if (kind !== "table" && kind !== "figure") continue;
        const short = kind.slice(0, 3), caption = cell.outputArea?.widgets[n + (kind === "figure")];
        write(caption?.node.querySelector("strong"), `${KINDS[short]} ${next(short, label, cell)}.`);
      }
    }
    return found;
  }

  function write(element, text) {
    if (element && element.textContent !== text) element.textContent = text;
  }

  function complete(app, panel) {
    const found = numbered(panel);
    for (const paragraph of panel.node.querySelectorAll(".jp-RenderedMarkdown p")) {
      const text = paragraph.lastChild, label = LABEL.exec(text?.nodeValue ?? "")?.[1];
      if (found.has(label)) {
        text.nodeValue = text.nodeValue.replace(LABEL, "");
        paragraph.dataset.equation = label;
        paragraph.style.cssText = "display: grid; grid-template-columns: 1fr auto; align-items: center";
        paragraph.append(document.createElement("span"));
      }
      if (paragraph.dataset.equation) write(paragraph.lastChild, found.get(paragraph.dataset.equation)?.number ?? "");
    }
    for (const link of panel.node.querySelectorAll('.jp-RenderedMarkdown a[href^="#"]')) {
      const [, label, kind, name] = /^#((eq|tab|fig|ch)-(.+))/.exec(link.getAttribute("href")) ?? [];
      if (!label) continue;
      const target = found.get(label), word = (link.dataset.word ??= link.textContent);
      if (["Appendix", "Lesson", KINDS[kind]].includes(word)) {
        write(link, `${word} ${target?.number ?? `“${name}”`}`);
      }
      link.onclick = (event) => {
        event.preventDefault();
        const path = panel.context.path.replace(/[^/]*$/, `${name}.ipynb`);
        if (target) panel.content.scrollToCell(target.cell, "center");
        else if (kind === "ch") app.commands.execute("docmanager:open", { path });
      };
    }
  }

  function activate(app) {
    let waiting;
    const completeAll = () => {
      waiting = null;
      for (const panel of app.shell.widgets("main")) if (panel.content?.scrollToCell) complete(app, panel);
    };
    new MutationObserver(() => (waiting ??= setTimeout(completeAll, 200)))
      .observe(document.body, { childList: true, subtree: true });
  }

  const plugin = { id: "crmbook-references:plugin", autoStart: true, activate };
  (window._JUPYTERLAB ??= {})["crmbook-references"] = {
    init() {},
    get: async () => () => ({ __esModule: true, default: plugin }),
  };
})();
