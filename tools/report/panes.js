/* A pane draws the maps of one resource or allocation. */

const LAYERS_AT_ONCE = 4, WIDEST_CELL_PX = 24, NARROWEST_RULED_CELL_PX = 6, MOST_MARKERS = 64;
const HEAT_COLORS = ["unbound", "heat-1", "heat-2", "heat-3", "heat-4", "heat-5", "heat-6"];

function paletteOf(names) {
  const rgba = names.flatMap(name => [...cssColor(name).match(/\w\w/g).map(hex => parseInt(hex, 16)), 255]);
  return new Uint32Array(Uint8Array.from(rgba).buffer);
}

class Pane {
  maps = [];

  /* point(place or null) and choose(place) follow the mouse. */
  constructor(element, widest_px, point, choose) {
    Object.assign(this, {element, widest_px, point, choose});
  }

  layOut(owner, firstLayer = 0) {
    if (owner === this.owner && firstLayer === this.firstLayer) return;
    Object.assign(this, {owner, firstLayer, maps: []});
    this.element.replaceChildren();
    for (let layer = firstLayer; owner && layer < Math.min(layerCount(owner), firstLayer + LAYERS_AT_ONCE); layer++) {
      for (const {title, maps} of layerGroups(owner, layer)) {
        const widest = Math.max(...maps.map(map => Math.max(map.columns, map.rows)));
        const cell_px = Math.max(1, Math.min(WIDEST_CELL_PX, Math.floor(this.widest_px / widest)));
        if (title) add(this.element, "h3", "", title);
        const row = add(this.element, "div", "row maps");
        maps.forEach(map => this.addMap(row, map, cell_px));
      }
    }
  }

  addMap(parent, map, cell_px) {
    const figure = add(parent, "figure");
    add(figure, "figcaption", "", map.title);
    const frame = add(figure, "div", cell_px >= NARROWEST_RULED_CELL_PX ? "map ruled" : "map");
    frame.style.setProperty("--cell", `${cell_px}px`);
    const canvas = Object.assign(add(frame, "canvas"), {width: map.columns, height: map.rows});
    canvas.style.width = `${map.columns * cell_px}px`;
    const placeAt = ({offsetX, offsetY}) => {
      const page = map.first_pg + map.indexAt(Math.floor(offsetX / cell_px), Math.floor(offsetY / cell_px));
      return holds(map, page) ? {owner: this.owner, page} : null;
    };
    canvas.onmousemove = event => this.point(placeAt(event));
    canvas.onmouseleave = () => this.point(null);
    canvas.onclick = event => placeAt(event) && this.choose(placeAt(event));
    this.maps.push({map, canvas, cell_px});
  }

  /* rankOf(page) is an index into `colors`. Where pages share a cell, the highest wins. */
  draw(colors, rankOf) {
    const palette = paletteOf(colors);
    for (const {map, canvas} of this.maps) {
      const image = new ImageData(map.columns, map.rows), pixels = new Uint32Array(image.data.buffer);
      const ranks = new Uint8Array(pixels.length);
      for (let index = 0; index < map.count_pg; index++) {
        const cell = map.cellOf(index);
        ranks[cell] = Math.max(ranks[cell], rankOf(map.first_pg + index));
        pixels[cell] = palette[ranks[cell]];
      }
      canvas.getContext("2d").putImageData(image, 0, 0);
    }
  }

  mark(chosen, partners) {
    this.element.querySelectorAll(".marker").forEach(marker => marker.remove());
    const places = [chosen, ...partners].filter(place => place && place.owner === this.owner);
    for (const place of places.slice(0, MOST_MARKERS)) {
      const {map, canvas, cell_px} = this.maps.find(each => holds(each.map, place.page)) ?? {};
      if (!map) continue;
      const cell = map.cellOf(place.page - map.first_pg);
      Object.assign(
          add(canvas.parentNode, "div", place === chosen ? "marker" : "marker partner").style,
          {left: `${cell % map.columns * cell_px}px`, top: `${Math.floor(cell / map.columns) * cell_px}px`});
    }
  }
}
