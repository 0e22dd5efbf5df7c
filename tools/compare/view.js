// Shows one pair at a time. Its images lie on top of each other, so that flipping moves nothing else.

const VIEWS = ["expected", "actual", "difference"];
const byId = id => document.getElementById(id);
const results = JSON.parse(byId("results").textContent);
const buttons = [...byId("views").children];

let index = 0;
let wantedView = "actual";
let images = {};

const create = (tag, properties) => Object.assign(document.createElement(tag), properties);
const currentView = () => images[wantedView] ? wantedView : VIEWS.find(view => images[view]);

function place(element, scale, box) {
    const sides = {left: box.x ?? 0, top: box.y ?? 0, width: box.width, height: box.height};
    for (const [side, pixels] of Object.entries(sides))
        element.style[side] = `${pixels * scale}px`;
}

// Zoomed in, it scrolls to the first pixel that differs.
function layOut() {
    const all = Object.values(images), frame = byId("window"), box = results.pairs[index].box;
    const width = Math.max(1, ...all.map(image => image.naturalWidth));
    const height = Math.max(1, ...all.map(image => image.naturalHeight));
    const fit = Math.min((frame.offsetWidth - 1) / width, (frame.offsetHeight - 1) / height);
    const scale = Number(byId("zoom").value) || (fit > 1 ? Math.floor(fit) : fit);
    place(byId("stage"), scale, {width, height});
    for (const image of all)
        place(image, scale, {width: image.naturalWidth, height: image.naturalHeight});
    if (box) {
        place(byId("box"), scale, box);
        frame.scrollTo(box.first_x * scale - frame.clientWidth / 2, box.y * scale - frame.clientHeight / 2);
    }
}

function showView(view) {
    wantedView = view;
    for (const button of buttons) {
        const image = images[button.value], isShown = button.value === currentView();
        button.disabled = !image;
        button.setAttribute("aria-pressed", isShown);
        if (image)
            image.style.visibility = isShown ? "visible" : "hidden";
    }
    byId("box").hidden = !results.pairs[index].box || !byId("outline").checked;
}

function showPair(wanted) {
    index = Math.max(0, Math.min(wanted, results.pairs.length - 1));
    const pair = results.pairs[index], entries = byId("pairs").children;
    [...entries].forEach((entry, i) => entry.setAttribute("aria-current", i === index));
    entries[index].scrollIntoView({block: "nearest"});
    byId("name").textContent = pair.name;
    byId("remark").textContent = pair.remark;
    images = {};
    for (const view of VIEWS.filter(view => pair[view]))
        images[view] = create("img", {src: encodeURIComponent(pair[view]), alt: view, onload: layOut});
    byId("stage").replaceChildren(...Object.values(images), create("div", {id: "box"}));
    showView(wantedView);
}

const flip = () => showView(currentView() === "expected" ? "actual" : "expected");

function onKey(event) {
    const actions = {
        " ": flip,
        ArrowUp: () => showPair(index - 1),
        ArrowDown: () => showPair(index + 1),
        ...Object.fromEntries(VIEWS.map((view, i) => [i + 1, () => showView(view)])),
    };
    if (actions[event.key] && !event.ctrlKey && !event.altKey && !event.metaKey) {
        event.preventDefault();
        actions[event.key]();
    }
}

byId("summary").textContent = results.summary;
byId("main").hidden = !results.pairs.length;
results.pairs.forEach((pair, i) => {
    const entry = create("button", {onclick: () => showPair(i)});
    entry.append(create("b", {textContent: pair.name}), create("span", {textContent: pair.verdict, className: "quiet"}));
    byId("pairs").append(entry);
});
if (results.pairs.length) {
    for (const button of buttons)
        button.onclick = () => showView(button.value);
    byId("stage").onclick = flip;
    byId("zoom").onchange = window.onresize = layOut;
    byId("outline").onchange = () => showView(wantedView);
    document.onkeydown = onKey;
    showPair(0);
}
