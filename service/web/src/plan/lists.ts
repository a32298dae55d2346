export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export const unique = <T>(items: Iterable<T>): T[] => [...new Set(items)];
export const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);
// Math.max(...numbers) overflows the stack on a large model.
export const greatest = (numbers: number[]): number => numbers.reduce((a, b) => Math.max(a, b), -Infinity);
export const least = (numbers: number[]): number => numbers.reduce((a, b) => Math.min(a, b), Infinity);
export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

export function runningTotal(numbers: number[]): number[] {
  let total = 0;
  return numbers.map((each) => (total += each));
}

/** The list with the item put in or taken out. */
export function toggled<T>(items: readonly T[], item: T): T[] {
  return items.includes(item) ? items.filter((each) => each !== item) : [...items, item];
}
