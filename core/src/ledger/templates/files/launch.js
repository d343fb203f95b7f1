// Gives a driver's launcher what it needs to open the provider's checkout script.
function launch(launcher) {
  const { token, options, scriptUrl, returnUrl } = JSON.parse(document.currentScript.dataset.checkout);
  const element = (id) => document.getElementById(id);
  const fail = (message) => Object.assign(element("error"), { textContent: message, hidden: false });
  const failed = () => fail("The payment form could not be opened. Please reload the page.");
  const load = (attributes = {}) =>
    new Promise((onload, onerror) => {
      const script = Object.assign(document.createElement("script"), { src: scriptUrl, onload, onerror });
      Object.entries(attributes).forEach(([name, value]) => script.setAttribute(name, value));
      document.head.append(script);
    });
  const button = (label, onClick) => {
    const onclick = () => Promise.resolve().then(onClick).catch(failed);
    Object.assign(element("launch"), { textContent: label, hidden: false, onclick });
  };
  launcher({ token, options, returnUrl, mount: element("mount"), load, button, fail }).catch(failed);
}
