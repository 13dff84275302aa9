// Each owner's colour, which is the same on every screen. Colour only helps: the owner's code is always there too.

/** Light enough for dark text. The busiest owners get the first, which differ most. */
const PALETTE = [
  "#8fbcf7", "#f7c46c", "#86d6b0", "#f5a3a3", "#c4adf2", "#ecec7a", "#6fe0ee", "#f79be4", "#c4a988", "#a5dc62",
  "#ff9258", "#d6e6ff", "#ffe8c9", "#54b3a2", "#d584a6", "#d2f5dc", "#b3ab48", "#ffdbe9", "#8f97e0", "#5fb0d6",
];
/** Degrees of hue between any further ones, which never come round to the same. */
const GOLDEN_ANGLE = 137.508;
/** General aviation is no airline. */
const GENERAL = { owner: "GENAV", code: "GA", colour: "#c3cad4" };

/** @type {Map<string, string>} */
const colours = new Map();

/** @param {string[]} owners The busiest first. */
export function assignColours(owners) {
  colours.clear();
  owners.forEach(colourOf);
}

/** @param {string} owner */
function colourOf(owner) {
  if (owner === GENERAL.owner) return GENERAL.colour;
  const rank = colours.size;
  const colour = colours.get(owner) ?? PALETTE[rank] ?? `oklch(${rank % 2 ? 0.74 : 0.87} 0.1 ${(rank * GOLDEN_ANGLE) % 360})`;
  colours.set(owner, colour);
  return colour;
}

/** The style of anything that has an owner. @param {string} owner */
export function ownedBy(owner) {
  return { "--owner": colourOf(owner) };
}

/** Short enough for a tile. @param {string} owner */
export function codeOf(owner) {
  return owner === GENERAL.owner ? GENERAL.code : owner;
}
