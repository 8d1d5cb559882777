// The one file's way to the views: messages to a Worker.
"use strict";
window.oneFile = (() => {
  const awaited = [];
  let worker;

  const call = (message, handedOver) => new Promise((resolve, reject) => {
    awaited.push({ resolve, reject });
    worker.postMessage(message, handedOver);
  });

  function hear({ data }) {
    if (data.percent) opening.advance(data.percent);
    else if (data.failure) awaited.shift()?.reject(new Error(data.failure));
    else awaited.shift().resolve(data.reply);
  }

  function decoded(part) {
    const text = atob(part.textContent);
    const bytes = new Uint8Array(text.length);
    for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
    part.remove();
    return new Blob([bytes]);
  }

  async function start() {
    if (!opening.isPossible) throw new Error("");
    const parts = [...document.querySelectorAll("[data-part]")].map((part) => [part.dataset.part, decoded(part)]);
    worker = new Worker(URL.createObjectURL(new Blob([document.getElementById("worker").textContent])));
    worker.onmessage = hear;
    worker.onerror = (error) => hear({ data: { failure: error.message || "Worker" } });
    opening.advance(10);
    await call({ parts: Object.fromEntries(parts), language: opening.language }, []);
    opening.advance(95);
  }

  async function send(path, values) {
    const texts = document.getElementById("page").dataset;
    const encoded = new Response(values);
    const body = await encoded.arrayBuffer().catch(() => Promise.reject(new Error(texts.unreadable)));
    return call({ path, type: values ? encoded.headers.get("Content-Type") : "", body }, [body])
      .catch((error) => Promise.reject(new Error(`${texts.gone} (${error.message.slice(-200)})`)));
  }

  // A link opened in another tab would lead nowhere.
  document.onauxclick = (event) => event.target.closest("#page a") && event.preventDefault();
  return {
    root: new URL("file:///"),
    addressOf: (path) => `#${path}`,
    start: () => new Promise((resolve) => start().then(resolve, (error) => opening.fail(error.message))),
    send,
  };
})();
