'use strict';
// A binary heap of things that are due at a time. Those due together leave in the order in which they came.

/** @template {{ due: number, order: number }} T */
class DueQueue {
  /** @type {T[]} */
  #heap = [];

  /**
   * @param {T} a
   * @param {T} b
   */
  #before(a, b) {
    return a.due < b.due || (a.due === b.due && a.order < b.order);
  }

  /** @param {T} item */
  push(item) {
    let at = this.#heap.length;
    for (let up = (at - 1) >> 1; at > 0 && this.#before(item, this.#heap[up]); at = up, up = (at - 1) >> 1) {
      this.#heap[at] = this.#heap[up];
    }
    this.#heap[at] = item;
  }

  /** @returns {T | undefined} */
  pop() {
    const heap = this.#heap;
    const [first, last] = [heap[0], heap.pop()];
    if (last === undefined || heap.length === 0) return first;
    let at = 0;
    for (let down = 1; down < heap.length; at = down, down = 2 * at + 1) {
      if (down + 1 < heap.length && this.#before(heap[down + 1], heap[down])) down++;
      if (!this.#before(heap[down], last)) break;
      heap[at] = heap[down];
    }
    heap[at] = last;
    return first;
  }
}

module.exports = { DueQueue };
