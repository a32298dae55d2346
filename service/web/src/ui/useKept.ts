import { useState } from "preact/hooks";

const kept = new Map<string, unknown>();

/** State that is still there when the user comes back to a tab or a plan. The key must not change meanwhile. */
export function useKept<T>(key: string, first: T): [T, (value: T) => void] {
  const [value, setValue] = useState(kept.has(key) ? (kept.get(key) as T) : first);
  function keep(next: T) {
    kept.set(key, next);
    setValue(next);
  }
  return [value, keep];
}
