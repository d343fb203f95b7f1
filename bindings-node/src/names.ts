export const camel = (name: string): string => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

export const snake = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Such as `Object`, `Map` or `AsyncGenerator`. Unlike `instanceof`, it holds for a value from another realm. */
export const kindOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

/** The key of the method that `console.log` calls. */
export const inspect = Symbol.for("nodejs.util.inspect.custom");
