"use strict";
// Plant time, from the offsets that come with the page. The time axis is elapsed time, in seconds.
let chart = null; // the data of the Gantt chart, if the page has one
const HOUR = 3600, DAY = 24 * HOUR;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// A Date whose UTC fields read as the plant's clock does.
function wall(instant) {
  const [, offset] = chart.offsets.findLast(([from]) => from <= instant) ?? chart.offsets[0];
  return new Date(1000 * (instant + offset));
}

function clockText(instant) {
  return wall(instant).toISOString().slice(11, 16);
}

function dayText(instant) {
  const date = wall(instant);
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

function spanText(start, end) {
  return `${dayText(start)} ${clockText(start)} to ${dayText(end)} ${clockText(end)}`;
}

// The instants at which the plant's clock reads a multiple of `step`. A repeated hour comes twice.
function ticks(start, end, step) {
  const found = [];
  chart.offsets.forEach(([from, offset], index) => {
    const until = Math.min(end, chart.offsets[index + 1]?.[0] ?? end);
    const first = Math.ceil((Math.max(start, from) + offset) / step) * step - offset;
    for (let instant = first; instant < until; instant += step) found.push(instant);
  });
  return found;
}

// The reading of the time axis at an instant. It stands still in the `folds`: [start, end] pairs in order.
function reading(instant, folds) {
  let hidden = 0;
  for (const [start, end] of folds) {
    if (start >= instant) break;
    hidden += Math.min(end, instant) - start;
  }
  return instant - hidden;
}

// The last instant at which the axis has this reading.
function instantOf(value, folds) {
  for (const [start, end] of folds) {
    if (start > value) break;
    value += end - start;
  }
  return value;
}
