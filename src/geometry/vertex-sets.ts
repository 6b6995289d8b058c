// Small weights keep neighbouring sets close in memory, which a well-mixed hash would not.
// Their partial sums are odd, so that a regular grid reaches every bucket.
const WEIGHTS = Int32Array.of(3, 8, 14, 22, 2, 4, 10, 12);

/** Numbers sets of up to eight vertices in the order of their first appearance, whatever the order within a set. */
export class VertexSets {
  count = 0;
  /** For each set: the next set in its bucket, then its vertices, ascending. */
  private records: Int32Array;
  private buckets: Int32Array;
  private readonly key = new Int32Array(WEIGHTS.length);

  constructor(
    readonly width: number,
    expected: number,
  ) {
    const capacity = 2 ** Math.ceil(Math.log2(expected + 16));
    this.records = new Int32Array(capacity * (width + 1));
    this.buckets = new Int32Array(capacity).fill(-1);
  }

  /** The number of the set `nodes[offset + local[i]]`, or -1 if it has none. */
  find(nodes: Int32Array, offset: number, local: readonly number[]): number {
    const { key, width, records } = this;
    for (let i = 0; i < width; i++) {
      const vertex = nodes[offset + local[i]];
      let j = i;
      for (; j > 0 && key[j - 1] > vertex; j--) key[j] = key[j - 1];
      key[j] = vertex;
    }
    let set = this.buckets[this.bucket(key, 0)];
    while (set >= 0) {
      const record = set * (width + 1);
      let same = 0;
      while (same < width && records[record + 1 + same] === key[same]) same++;
      if (same === width) break;
      set = records[record];
    }
    return set;
  }

  /** As `find`, but a new set gets the next number. */
  add(nodes: Int32Array, offset: number, local: readonly number[]): number {
    const known = this.find(nodes, offset, local);
    if (known >= 0) return known;
    if (this.count === this.buckets.length) this.grow();
    const { key, width, records } = this;
    for (let i = 0; i < width; i++) records[this.count * (width + 1) + 1 + i] = key[i];
    this.link(this.count);
    return this.count++;
  }

  /** The `i`th smallest vertex of a set. */
  vertex(set: number, i: number): number {
    return this.records[set * (this.width + 1) + 1 + i];
  }

  private bucket(vertices: Int32Array, start: number): number {
    let sum = 0;
    for (let i = 0; i < this.width; i++) sum = (sum + Math.imul(vertices[start + i], WEIGHTS[i])) | 0;
    return sum & (this.buckets.length - 1);
  }

  private link(set: number): void {
    const record = set * (this.width + 1);
    const bucket = this.bucket(this.records, record + 1);
    this.records[record] = this.buckets[bucket];
    this.buckets[bucket] = set;
  }

  private grow(): void {
    const records = new Int32Array(2 * this.records.length);
    records.set(this.records);
    this.records = records;
    this.buckets = new Int32Array(2 * this.buckets.length).fill(-1);
    for (let set = 0; set < this.count; set++) this.link(set);
  }
}
