'use strict';
// Gives the frames of the user's call stack their numbers in the trace.

const run = require('./run');
const { Frame, isLoading, stack } = require('./stack');
const { RECORD, record } = require('./trace');

const logged = run.perRun(() => ({ count: 0 }));

/**
 * @param {number} hash
 * @param {number} value
 */
const mix = (hash, value) => (Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + Math.imul(value + 1, 0x297a2d39)) >>> 2;

/** @param {Frame} frame */
function log(frame) {
  frame.id = ++logged().count;
  frame.hash = mix(frame.parent?.hash ?? 0, frame.site);
  record(RECORD.FRAME, frame.site, frame.parent?.id ?? 0, frame.invocation);
}

/**
 * The frame's number in the trace. Most calls start nothing, so a frame is logged only when this is asked.
 * @param {Frame} frame
 */
function idOf(frame) {
  if (frame.id !== 0) return frame.id;
  if (frame.parent?.id === 0) {
    // Neither recursion nor an array: the stack may be very deep, and the code under test may have changed arrays.
    /** @typedef {{ frame: Frame, inner: Callers } | undefined} Callers */
    let /** @type {Callers} */ callers;
    for (let /** @type {Frame | null} */ up = frame.parent; up?.id === 0; up = up.parent) {
      callers = { frame: up, inner: callers };
    }
    for (; callers; callers = callers.inner) log(callers.frame);
  }
  log(frame);
  return frame.id;
}

/**
 * A number for the path of sites that led here, and for `text`; the same in every run.
 * @param {string} text
 */
function placeOf(text) {
  idOf(stack.top);
  let hash = stack.top.hash;
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}

/** @param {Frame} frame */
function continueFrom(frame) {
  stack.top = stack.base = frame;
}

/** @param {number} invocation */
function beginRoot(invocation) {
  continueFrom(new Frame(0, null, invocation));
}

module.exports = { Frame, beginRoot, continueFrom, idOf, isLoading, placeOf, stack };
