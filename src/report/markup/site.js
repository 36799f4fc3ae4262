// Written by `phasecheck report`: the filter of claims, and the controls of films.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

// Shows only the chosen claims, and keeps the choice in the address, as in ?verdict=differs,failed&paper=NAME.
function filter(form) {
  const claims = all("tr[class]"), boxes = all("input", form), asked = new URLSearchParams(location.search);
  const paperOf = claim => claim.querySelector("a[href]").getAttribute("href").split(".html")[0];
  const papers = [...new Set(claims.map(paperOf))], paper = make("select", { ariaLabel: "Paper" });
  paper.append(new Option("all papers", ""), ...papers.map(name => new Option(name, name, false, name === asked.get("paper"))));
  if (papers.length > 1) form.prepend(paper);
  for (const box of boxes) box.checked = asked.get("verdict")?.split(",").includes(box.value) ?? true;

  const verdicts = () => boxes.filter(box => box.checked).map(box => box.value);
  const show = () => {
    for (const claim of claims) {
      claim.hidden = !verdicts().includes(claim.className) || !["", paperOf(claim)].includes(paper.value);
    }
    const count = claims.filter(claim => !claim.hidden).length;
    form.querySelector("output").value = count ? `${count} of ${claims.length} claims` : "No claim fits this choice.";
    document.body.classList.toggle("filtered", verdicts().length < boxes.length || paper.value !== "");
  };
  form.onchange = () => {
    const query = [];
    if (verdicts().length < boxes.length) query.push(`verdict=${verdicts()}`);
    if (paper.value) query.push(`paper=${encodeURIComponent(paper.value)}`);
    history.replaceState(null, "", Object.assign(new URL(location), { search: query.join("&"), hash: "" }));
    show();
  };
  form.hidden = false;
  show();
}

// A browser cannot pause an animated image. Its place is therefore taken by a window on a column of its frames.
function control(film, column) {
  const [width, height] = [film.naturalWidth, film.naturalHeight], frames = Math.round(column.naturalHeight / height);
  const button = make("button"), controls = make("p", { className: "controls" });
  const slider = make("input", { type: "range", max: frames - 1, value: 0, ariaLabel: "Frame" });
  let timer;
  const show = () => film.style.objectPosition = `0 ${100 * slider.value / (frames - 1)}%`;
  const advance = () => { slider.value = (slider.valueAsNumber + 1) % frames; show(); };
  const play = isOn => {
    clearInterval(timer);
    timer = isOn && setInterval(advance, Math.min(500, Math.max(40, 4000 / frames)));
    button.textContent = isOn ? "Pause" : "Play";
  };
  button.onclick = () => play(!timer);
  slider.oninput = () => { play(false); show(); };
  Object.assign(film.style, { width: `${width}px`, aspectRatio: `${width} / ${height}`, objectFit: "cover" });
  film.src = column.src;
  controls.append(button, slider);
  film.after(controls);
  show();
  play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
}

const loaded = src => new Promise(done => { const image = make("img", { src, onload: () => done(image) }); });

all("form").forEach(filter);
for (const film of all("img[data-frames]")) {
  Promise.all([film.src, film.dataset.frames].map(loaded)).then(([, column]) => control(film, column));
}
