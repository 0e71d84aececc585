// Local storage can be switched off or full; the page then works without it.

/** Null if the storage refuses. */
export function withStorage<Value>(use: (storage: Storage) => Value): Value | null {
  try {
    return use(localStorage);
  } catch {
    return null;
  }
}

export function recall(key: string): string | null {
  return withStorage((storage) => storage.getItem(key));
}

/** Tells whether it was kept. */
export function remember(key: string, value: string): boolean {
  return withStorage((storage) => storage.setItem(key, value)) !== null;
}
