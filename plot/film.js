// Runs the figure that film.c writes around it. A box is {actor, x, y, width, height}.
(function (figure) {
  "use strict";
  const OUTER = 0, INNER = 1, SPOT = 2;
  const FRAME_MS = 120;
  const find = (selector) => figure.querySelector(selector);
  const source = find("script[data-unit]");
  const { left, top, side, view, frames } = JSON.parse(source.textContent);
  const whole = { x: view[0], y: view[1], width: view[2], height: view[3] };
  const slider = find("input"), choice = find("select"), button = find("button");
  const measure = (length) => length.toLocaleString("en");
  let timer = null;

  function boxesOf(numbers) {
    const boxes = [];
    for (let i = 0; i < numbers.length; i += 5) {
      const [actor, x, y, width, height] = numbers.slice(i, i + 5);
      boxes.push({ actor, x, y, width, height });
    }
    return boxes;
  }

  const middleOf = (box) => [box.x + box.width / 2, box.y + box.height / 2];

  function pixelOf([x, y], pane) {
    const near = (pixel) => Math.max(-side, Math.min(2 * side, pixel));
    return [near(side * (x - pane.x) / pane.width),
            near(side * (1 - (y - pane.y) / pane.height))];
  }

  function draw(selector, boxes, pane, [dx, dy] = [0, 0]) {
    const outline = (box) => {
      const [x0, y0] = pixelOf([box.x, box.y], pane);
      const [x1, y1] = pixelOf([box.x + box.width, box.y + box.height], pane);
      const [l, b, r, t] = [x0 + dx, y0 + dy, x1 + dx, y1 + dy].map((n) => n.toFixed(1));
      return `M${l} ${b}H${r}V${t}H${l}z`;
    };
    find(selector).setAttribute("d", boxes.filter(Boolean).map(outline).join(""));
  }

  // It keeps its size while the outer box changes a little, so that the picture does not pump.
  function windowAround(own) {
    const core = own[INNER] || own[SPOT];
    if (!core) {
      return whole;
    }
    const shareOf = (box) => Math.max(box.width / whole.width, box.height / whole.height);
    let share = Math.max(1.4 * shareOf(core), own[INNER] ? 0 : 0.15);
    while (own[OUTER] && share < 1.1 * shareOf(own[OUTER])) {
      share *= 2;
    }
    const [x, y] = middleOf(own[OUTER] && shareOf(own[OUTER]) > share / 1.3 ? own[OUTER] : core);
    const width = share * whole.width, height = share * whole.height;
    return { x: x - width / 2, y: y - height / 2, width, height };
  }

  function write(selector, text, [x, y]) {
    const element = find(selector);
    element.textContent = text;
    element.setAttribute("x", x);
    element.setAttribute("y", y);
  }

  function drawScale(pane) {
    const power = 10 ** Math.floor(Math.log10(pane.width / 4));
    const length = power * [5, 2, 1].find((digit) => digit == 1 || digit * power <= pane.width / 4);
    find("path.scale").setAttribute("d", `M12 ${side - 16}v5h${side * length / pane.width}v-5`);
    write("text.scale", `${measure(length)} ${source.dataset.unit}`, [17, side - 17]);
  }

  function sizesOf(own) {
    const names = figure.querySelectorAll(".legend li");
    const sizes = [INNER, OUTER].filter((layer) => own[layer]).map((layer) =>
      `${names[layer].textContent}: ${measure(own[layer].width)} × ` +
      `${measure(own[layer].height)} ${source.dataset.unit}`);
    return own.some(Boolean) ? sizes.join("\n") : "Not there at this time";
  }

  function show() {
    const layers = frames[slider.value].map(boxesOf);
    const own = layers.map((boxes) => boxes.find((box) => box.actor == choice.selectedIndex));
    const pane = windowAround(own);
    ["outer", "inner", "spot"].forEach((name, layer) => {
      draw(`.overview .${name}`, layers[layer], whole, [left, top]);
      draw(`.close-up .${name}`, layers[layer], pane);
    });
    draw(".window", pane == whole ? [] : [pane], whole);
    draw(".close-up .ring", own[OUTER] ? [own[OUTER], own[INNER]] : [], pane);
    draw(".inner.followed", [own[INNER]], pane);
    draw(".spot.followed", [own[SPOT]], pane);
    const [x, y] = pixelOf(middleOf(own[SPOT] || own[INNER] || whole), pane);
    write(".name", own.some(Boolean) ? choice.selectedOptions[0].textContent : "", [x, y - 11]);
    drawScale(pane);
    find(".sizes").textContent = sizesOf(own);
    const time = find(".frames").children[slider.value].textContent;
    find("output").textContent = time;
    slider.setAttribute("aria-valuetext", time);
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }

  const isAtEnd = () => slider.value == slider.max;

  function play() {
    slider.value = isAtEnd() ? 0 : slider.value;
    button.textContent = "Pause";
    timer = setInterval(() => {
      slider.stepUp();
      show();
      if (isAtEnd()) {
        pause();
      }
    }, FRAME_MS);
  }

  function followNearest(event) {
    const click = new DOMPoint(event.clientX, event.clientY)
      .matrixTransform(event.currentTarget.getScreenCTM().inverse());
    let least = Infinity;
    for (const box of [SPOT, INNER].flatMap((layer) => boxesOf(frames[slider.value][layer]))) {
      const [x, y] = pixelOf(middleOf(box), whole);
      const distance = Math.hypot(left + x - click.x, top + y - click.y);
      if (distance < least) {
        least = distance;
        choice.selectedIndex = box.actor;
      }
    }
    show();
  }

  slider.addEventListener("input", () => { pause(); show(); });
  choice.addEventListener("change", show);
  button.addEventListener("click", () => (timer ? pause() : play()));
  find(".overview > svg").addEventListener("click", followNearest);
  figure.classList.add("live");
  show();
})(document.currentScript.parentElement);
