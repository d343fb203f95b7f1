export const camel = (name: string): string => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());

export const snake = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** The key of the method that `console.log` calls. */
export const inspect = Symbol.for("nodejs.util.inspect.custom");
