export const range = (length) => Array.from({ length }, (_, place) => place);
export const sum = (length, term) => range(length).reduce((total, place) => total + term(place), 0);

/** Gives a function that makes nested lists of random whole numbers. */
export function tensorFrom(between) {
  const tensor = ([length, ...rest], low = -128, high = 127) =>
    range(length).map(() => (rest.length > 0 ? tensor(rest, low, high) : between(low, high)));
  return tensor;
}
