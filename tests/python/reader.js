// Plays the reader of a report, then replaces the page by what it saw.
const picture = (i = 0) => document.querySelectorAll("canvas")[i]?.toDataURL();
const seen = { text: document.querySelector("main").innerText, plots: document.querySelectorAll("svg").length,
  canvases: document.querySelectorAll("canvas").length, images: document.images.length,
  headings: [...document.querySelectorAll("h2")].map((h) => h.textContent), changes: [] };
const canvas = document.querySelector("canvas");
const pointer = (type, x) => {
  const box = canvas.getBoundingClientRect();
  canvas.dispatchEvent(new PointerEvent(type, { clientX: box.left + x, clientY: box.top + box.height / 2, buttons: 1 }));
};
const drag = (from, to) => { pointer("pointerdown", from); if (to !== from) pointer("pointermove", to); pointer("pointerup", to); };
const select = document.querySelector("select");
if (canvas) canvas.setPointerCapture = () => {};
window.requestAnimationFrame = (draw) => draw();
const actions = {
  pick: () => drag(350, 350), rotate: () => drag(300, 380),
  zoom: () => canvas.dispatchEvent(new WheelEvent("wheel", { deltaY: -200 })),
  field: () => { select.value = "sqrt_j2a"; select.dispatchEvent(new Event("change")); },
};
setTimeout(async () => {
  for (const [name, act] of canvas ? Object.entries(actions) : []) {
    const before = picture();
    act();
    await new Promise((done) => setTimeout(done, 100));
    if (picture() !== before) seen.changes.push(name);
  }
  document.body.replaceChildren(JSON.stringify(seen));
}, 500);
