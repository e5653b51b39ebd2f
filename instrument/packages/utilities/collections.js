'use strict';
// Running a job for each item of a list, as the promise libraries do.

/** @typedef {import('../types').Fn} Fn */

/**
 * The results in order, with at most `limit` jobs under way; the first failure rejects at once.
 * @param {Iterable<unknown> | Promise<Iterable<unknown>>} list
 * @param {Fn} job gets an item and its index
 * @param {number} [limit]
 * @returns {Promise<any[]>}
 */
async function mapLimited(list, job, limit = Infinity) {
  const items = [...(await list)];
  const results = new Array(items.length);
  let next = 0;
  async function work() {
    while (next < items.length) {
      const index = next++;
      results[index] = await job(await items[index], index, items.length);
    }
  }
  await Promise.all(Array.from({ length: Math.min(Number(limit) || Infinity, items.length) }, work));
  return results;
}

/**
 * The same for the fields of an object, all at once.
 * @param {object} object
 * @param {Fn} job
 */
async function mapFields(object, job) {
  const values = await Promise.all(Object.values(object).map((value) => job(value)));
  return Object.fromEntries(Object.keys(object).map((key, index) => [key, values[index]]));
}

/**
 * @param {number} ms
 * @param {unknown} [value]
 * @returns {Promise<any>}
 */
const delay = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

/**
 * @param {unknown} promise
 * @param {number} ms
 */
const withDeadline = (promise, ms) =>
  new Promise((resolve, reject) => {
    const timer = setTimeout(
      () => reject(Object.assign(new Error('operation timed out'), { name: 'TimeoutError' })),
      ms,
    );
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });

module.exports = { delay, mapFields, mapLimited, withDeadline };
