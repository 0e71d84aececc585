// Says why the playground has not started, once that is known; until then the page says "Loading".
// This runs inline and first, also in browsers that are too old for the rest.

const { dataset } = document.body;

if (location.protocol === "file:" && dataset.serviceWorker) dataset.support = "disk";
else if (!("noModule" in HTMLScriptElement.prototype)) dataset.support = "no";

// A script that fails to arrive reports it on its element, and one that fails to run on the window.
addEventListener(
  "error",
  ({ target }) => {
    if (dataset.support) return;
    if (target instanceof HTMLScriptElement) dataset.support = "unreachable";
    else if (target === window) dataset.support = "no";
  },
  true,
);
