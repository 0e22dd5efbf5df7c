/* The data that pack.c has put into the page. A moment is the index of an event in the trace. */

const PAGE_B = 65536;

/* As enum lc_change_kind. */
const CHANGES =
    ["bound", "unbound", "discarded", "written", "read", "touched", "missed", "destroyed", "memory written", "freed"];

const CHAPTERS_AT_HAND = 12;

async function unpack(line) {
  const text = atob(line), packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const stream = new DecompressionStream("deflate"), writer = stream.writable.getWriter();
  writer.write(packed);
  writer.close();
  const reader = stream.readable.getReader(), decoder = new TextDecoder();
  let json = "";
  for (let part; !(part = await reader.read()).done;) json += decoder.decode(part.value, {stream: true});
  return JSON.parse(json);
}

/* A sparse resource, or an allocation. */
class Owner {
  constructor(facts, isMemory) {
    Object.assign(this, {died: Infinity, ...facts, isMemory, size_pg: Math.ceil(facts.info.size_B / PAGE_B)});
    const {type = "memory", name, resource, memory} = facts.info;
    this.title = `${type} ${name === undefined ? resource ?? memory : `"${name}"`}`;
  }
}

class Recording {
  loaded = new Map();

  static async open(text) {
    const [whole, ...lines] = text.trim().split("\n");
    return new Recording(await unpack(whole), lines);
  }

  constructor(whole, lines) {
    Object.assign(this, whole);
    this.resources = whole.resources.map(facts => new Owner(facts, false));
    this.memories = whole.memories.map(facts => new Owner(facts, true));
    this.memoryByNumber = new Map(this.memories.map(memory => [memory.number, memory]));
    this.findings.forEach(finding => finding.resource = this.resources[finding.resource]);
    this.chapters.forEach((chapter, i) => {
      const before = this.chapters[i - 1];
      Object.assign(chapter, {line: lines[i], previous: before?.number === chapter.number - 1 ? before : null});
    });
  }

  readChange([code, target, ...numbers]) {
    const kind = CHANGES[code], runs = [];
    const ofMemory = kind === "memory written" || kind === "freed";
    for (let at = 0, end = 0; at < numbers.length; at += kind === "bound" ? 4 : 2) {
      const first = end + numbers[at];
      end = first + numbers[at + 1];
      runs.push(
          kind === "bound" ?
              {first, end, memory: this.memoryByNumber.get(numbers[at + 2]), memory_pg: numbers[at + 3]} :
              {first, end});
    }
    return {kind, owner: ofMemory ? this.memoryByNumber.get(target) : this.resources[target], runs};
  }

  async readChapter(chapter) {
    const contents = await unpack(chapter.line), read = changes => changes.map(change => this.readChange(change));
    const events = contents.events.map(
        ([moment, time_us, source, action, writer, ...changes]) =>
            ({moment, time_us, source, action, writer, changes: read(changes)}));
    return {...contents, chapter, start: read(contents.start), events};
  }

  /* A promise of the chapter's contents. */
  load(chapter) {
    const contents = this.loaded.get(chapter) ?? this.readChapter(chapter);
    this.loaded.delete(chapter);
    this.loaded.set(chapter, contents);
    if (this.loaded.size > CHAPTERS_AT_HAND) this.loaded.delete(this.loaded.keys().next().value);
    return contents;
  }

  /* The chapter's contents, after those of the chapters that lead up to it without a gap; `count` at most. */
  loadUpTo(chapter, count) {
    const chapters = [chapter];
    while (chapters.length < count && chapters[0].previous) chapters.unshift(chapters[0].previous);
    return Promise.all(chapters.map(each => this.load(each)));
  }

  /* The step, if the page has it. Otherwise the nearest that it has in the direction, or else in the other. */
  nearestStep(unit, index, forwards) {
    const chapters = this.chapters.filter(chapter => chapter[unit].count);
    const after = chapters.find(chapter => chapter[unit].first + chapter[unit].count > index);
    const before = chapters.findLast(chapter => chapter[unit].first <= index);
    const chapter = forwards ? after ?? before : before ?? after, {first, count} = chapter[unit];
    return {chapter, index: Math.max(first, Math.min(index, first + count - 1))};
  }

  async stepOfMoment(unit, moment) {
    const chapter = this.chapters.findLast(each => each.first <= moment);
    return chapter[unit].first + (await this.load(chapter))[unit].filter(step => step.last < moment).length;
  }
}
