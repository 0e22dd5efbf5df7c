/* The steps in the life of one block, or of one page of memory.
 * A step has its `event`, a `deed`, perhaps the `other` place that the deed names, and the `count` of alike reads. */

const DEEDS_OF_OTHERS = {
  bound: "bound to",
  unbound: "unbound from",
  destroyed: "unbound from",
  discarded: "discarded through",
  written: "written through",
  read: "read through",
};

class History {
  steps = [];
  reads = new Map(); /* by source, since the last step of another kind */

  /* `chapters` are the contents of consecutive ones. */
  constructor(place, chapters) {
    Object.assign(this, {place, bindings: new Bindings(chapters[0].start), isWhole: chapters[0].chapter.number === 0});
    for (const event of chapters.flatMap(contents => contents.events)) {
      for (const change of event.changes) {
        for (const run of change.runs) {
          this.take(event, change, run);
          this.bindings.applyRun(change, run);
        }
      }
    }
  }

  add(event, kind, deed, other, former) {
    const step = {event, kind, deed, other, former, count: 1};
    if (kind !== "read" && kind !== "touched")
      this.reads.clear();
    else if (entry(this.reads, event.source, () => step) !== step)
      return this.reads.get(event.source).count++;
    this.steps.push(step);
  }

  take(event, change, run) {
    const {owner, page} = this.place;
    /* A miss repeats a read or a write, except in old traces. */
    if (change.kind === "missed" && event.changes.some(({kind}) => kind === "read" || kind === "written")) return;
    const backing = owner.isMemory ? this.place : this.bindings.backingOf(this.place);
    if (!owner.isMemory && change.owner === owner && page >= run.first && page < run.end)
      this.takeOwn(event, change.kind === "missed" ? "touched" : change.kind, run, backing);
    if (backing &&
        (owner.isMemory || (change.kind !== "read" && !(change.kind === "destroyed" && change.owner === owner))))
      this.takeOfMemory(event, change, run, backing);
  }

  takeOwn(event, kind, run, backing) {
    const {owner, page} = this.place;
    if (kind === "bound") {
      const given = run.memory && {owner: run.memory, page: run.memory_pg + page - run.first};
      const known = given && this.bindings.backingOf(given), sharer = known?.blocks.values().next().value;
      const before =
          sharer ? ["which is also bound to", sharer] : known?.former && ["which was last bound to", known.former];
      this.add(event, kind, given ? "bound to" : "bound", given, before && !samePlace(before[1], this.place) && before);
    } else if (kind === "unbound") {
      this.add(event, kind, backing ? "unbound from" : "unbound", backing);
    } else if (kind === "destroyed") {
      this.add(event, kind, "the resource is gone");
    } else {
      this.add(event, kind, this.bindings.blocksOf(owner).has(page) ? kind : `${kind} as a hole`);
    }
  }

  takeOfMemory(event, {kind, owner}, run, backing) {
    const subject = this.place.owner.isMemory ? "" : "its memory is ";
    const tell = (what, block) => {
      const also = what === "bound" && !this.place.owner.isMemory ? "also " : "";
      if (what in DEEDS_OF_OTHERS && !samePlace(block, this.place))
        this.add(event, what, subject + also + DEEDS_OF_OTHERS[what], block);
    };
    if (owner.isMemory) {
      if (owner === backing.owner && backing.page >= run.first && backing.page < run.end)
        this.add(
            event, kind === "freed" ? kind : "written",
            subject + (kind === "freed" ? kind : `written through ${event.writer}`));
      return;
    }
    this.bindings.forEachBlock(
        owner, run, block => samePlace(block.backing, backing) && tell(kind === "bound" ? "unbound" : kind, block));
    const page = run.first + backing.page - run.memory_pg;
    if (run.memory === backing.owner && page >= run.first && page < run.end) tell("bound", {owner, page});
  }
}
