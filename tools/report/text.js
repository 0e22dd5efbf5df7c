/* Words and numbers. Whatever comes from the trace goes into the page as text, never as markup. */

const byId = id => document.getElementById(id);
const cssColor = name => getComputedStyle(document.body).getPropertyValue(`--${name.replace(" ", "-")}`).trim();

const digits = number => number.toLocaleString("en");
const count = (number, noun, nouns = `${noun}s`) => `${digits(number)} ${number === 1 ? noun : nouns}`;
const brief = number => number.toLocaleString("en", {notation: "compact", maximumSignificantDigits: 3});
const time = time_us => time_us < 1e7 ? `${(time_us / 1e3).toFixed(1)} ms` : `${(time_us / 1e6).toFixed(3)} s`;

function bytes(size_B) {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(size_B, 1)) / 10));
  return `${+(size_B / 1024 ** power).toFixed(1)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

function add(parent, tag, className = "", textContent = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), {className, textContent}));
}
