/** Calls `make` once for each key. Without a key, it is called once. */
export function memo<Value, Key = void>(make: (key: Key) => Value): (key: Key) => Value {
  const byValue = new Map<unknown, Value>();
  // An object's entry ends with the object.
  const byObject = new WeakMap<object, Value>();
  return (key) => {
    const made = (typeof key === 'object' && key !== null ? byObject : byValue) as Map<Key, Value>;
    if (!made.has(key)) made.set(key, make(key));
    return made.get(key) as Value;
  };
}
