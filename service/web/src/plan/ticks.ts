import { MONTHS } from "./format";
import type { Timeline } from "./timeline";

export interface Tick {
  day: number;
  label: string;
}

interface Unit {
  /** The pixels that one day needs for this unit's labels to fit. */
  room: number;
  starts: (date: Date) => boolean;
  label: (date: Date) => string;
}

const dayAndMonth = (date: Date) => `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
const monthAndYear = (date: Date) => `${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
const everyMonths = (months: number) => (date: Date) => date.getUTCDate() === 1 && date.getUTCMonth() % months === 0;

const UNITS: Unit[] = [
  { room: 48, starts: () => true, label: dayAndMonth },
  { room: 7, starts: (date) => date.getUTCDay() === 1, label: dayAndMonth },
  { room: 2.2, starts: everyMonths(1), label: monthAndYear },
  { room: 0.75, starts: everyMonths(3), label: monthAndYear },
  { room: 0.12, starts: everyMonths(12), label: (date) => `${date.getUTCFullYear()}` },
  {
    room: 0,
    starts: (date) => everyMonths(12)(date) && date.getUTCFullYear() % 10 === 0,
    label: (date) => `${date.getUTCFullYear()}`,
  },
];
const STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000];

/** The days, weeks, months or years to mark on an axis, whichever fit. */
export function ticks(timeline: Timeline, pixelsPerDay: number, first = 0, last = timeline.end): Tick[] {
  const days = Array.from({ length: Math.max(0, last - first + 1) }, (_, offset) => first + offset);
  if (!timeline.dated) {
    const step = STEPS.find((each) => each * pixelsPerDay >= 56) ?? timeline.end;
    return days.filter((day) => day % step === 0).map((day) => ({ day, label: timeline.label(day) }));
  }
  const unit = UNITS.find((each) => pixelsPerDay >= each.room)!;
  return days
    .filter((day) => unit.starts(timeline.date(day)))
    .map((day) => ({ day, label: unit.label(timeline.date(day)) }));
}
