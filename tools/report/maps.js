/* How the pages of a resource or an allocation are laid out as grids of cells. */

const MOST_CELLS = 1 << 18;

/* The blocks of one level and layer. The slices of a 3D level lie side by side, a cell apart. */
class LevelMap {
  constructor(plane, level, layer) {
    const {first_pg, layer_pitch_pg, extent_pg: [width, height, depth]} = plane.levels[level];
    const across = Math.ceil(Math.sqrt(depth));
    Object.assign(this, {plane, level, layer, width, height, depth, across});
    this.title = `level ${level}`;
    this.first_pg = first_pg + layer * layer_pitch_pg;
    this.count_pg = width * height * depth;
    this.columns = across * (width + 1) - 1;
    this.rows = Math.ceil(depth / across) * (height + 1) - 1;
  }

  position(index) {
    const row = Math.floor(index / this.width);
    return [index % this.width, row % this.height, Math.floor(row / this.height)];
  }

  /* `index` counts pages from the map's first, and cells are in row order. */
  cellOf(index) {
    const [x, y, z] = this.position(index);
    const row = Math.floor(z / this.across) * (this.height + 1) + y;
    return row * this.columns + (z % this.across) * (this.width + 1) + x;
  }

  indexAt(column, row) {
    const x = column % (this.width + 1), y = row % (this.height + 1);
    const z = Math.floor(row / (this.height + 1)) * this.across + Math.floor(column / (this.width + 1));
    return x < this.width && y < this.height ? (z * this.height + y) * this.width + x : Infinity;
  }

  describe(index) {
    const position = this.position(index).slice(0, this.plane.block_px[2] > 1 ? 3 : 2);
    const texel = position.map((blocks, axis) => blocks * this.plane.block_px[axis]);
    return `layer ${this.layer}, level ${this.level}, block (${position.join(", ")}), from texel (${texel.join(", ")})`;
  }
}

/* Pages in rows: a buffer, a mip tail, metadata or an allocation. In a vast one, a cell stands for several. */
class RangeMap {
  constructor(title, first_pg, count_pg) {
    Object.assign(this, {first_pg, count_pg, cell_pg: 2 ** Math.max(0, Math.ceil(Math.log2(count_pg / MOST_CELLS)))});
    const cells = Math.ceil(count_pg / this.cell_pg);
    this.name = title;
    this.title = this.cell_pg > 1 ? `${title}, ${this.cell_pg} to a cell` : title;
    this.columns = Math.min(cells, Math.max(16, 2 ** Math.ceil(Math.log2(cells) / 2)));
    this.rows = Math.ceil(cells / this.columns);
  }

  cellOf(index) {
    return Math.floor(index / this.cell_pg);
  }

  indexAt(column, row) {
    return (row * this.columns + column) * this.cell_pg;
  }

  describe(index) {
    const offset_B = (this.first_pg + index) * PAGE_B;
    if (this.name === "pages")
      return `offset ${offset_B}`;
    return `${this.name === "blocks" ? "" : `${this.name}, `}block ${index}, from byte ${offset_B}`;
  }
}

function holds(map, page) {
  return page >= map.first_pg && page < map.first_pg + map.count_pg;
}

function planeMaps(plane, layer) {
  const ranges = [["mip tail", plane.tail], ["metadata", plane.metadata]].filter(([, range]) => range.size_pg);
  return [
    ...plane.levels.map((_, level) => new LevelMap(plane, level, layer)),
    ...ranges.map(([title, range]) => new RangeMap(title, range.first_pg + layer * range.layer_pitch_pg, range.size_pg)),
  ];
}

function layerCount(resource) {
  return resource.info.planes ? resource.info.layers : 1;
}

/* One group of maps for each plane. */
function layerGroups(resource, layer) {
  const {planes} = resource.info;
  if (!planes)
    return [{title: "", maps: [new RangeMap(resource.isMemory ? "pages" : "blocks", 0, resource.size_pg)]}];
  return planes.map((plane, index) => ({
    title: planes.length > 1 ? `layer ${layer}, plane ${index}` : `layer ${layer}`,
    maps: planeMaps(plane, layer),
  }));
}

function layerOf(resource, page) {
  for (let layer = 0; layer < layerCount(resource); layer++) {
    if (layerGroups(resource, layer).some(group => group.maps.some(map => holds(map, page))))
      return layer;
  }
  return 0;
}

function describePlace({owner, page}) {
  const map = layerGroups(owner, layerOf(owner, page)).flatMap(group => group.maps).find(each => holds(each, page));
  return map ? map.describe(page - map.first_pg) : `from byte ${page * PAGE_B}`;
}
