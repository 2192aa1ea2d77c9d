#pragma once

#include <string_view>

namespace cometnav::report {

/// The classes c0 to c6 follow the order of Colour.
inline constexpr std::string_view style_sheet = R"css(
:root { --ink: #1c2430; --soft: #5a6675; --rule: #dfe3e9; --paper: #fff; --desk: #f4f6f8 }
* { box-sizing: border-box }
body { max-width: 1200px; margin: 0 auto; padding: 40px 24px; color: var(--ink);
  background: var(--desk); overflow-wrap: break-word;
  font: 15px/1.5 system-ui, -apple-system, "Segoe UI", Roboto, "Liberation Sans", sans-serif }
header { margin-bottom: 24px }
header p { margin: 2px 0 0; color: var(--soft) }
.brand { font-size: 12px; font-weight: 600; letter-spacing: .1em; text-transform: uppercase;
  color: #1767ad }
h1 { margin: 0; font-size: 30px; line-height: 1.25; letter-spacing: -.015em }
h2 { margin: 0 0 12px; font-size: 18px }
h3 { margin: 24px 0 8px; font-size: 16px }
p { margin: 10px 0 }
a { color: #1767ad; text-decoration: none }
a:hover { text-decoration: underline }
code { font: .9em ui-monospace, Menlo, Consolas, monospace }
section, .tiles > div { background: var(--paper); border: 1px solid var(--rule); border-radius: 8px }
section { margin: 16px 0; padding: 20px 24px }
section > :last-child { margin-bottom: 0 }
section:target { border-color: #1767ad }

.tiles { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 12px;
  margin: 16px 0 }
.tiles > div { padding: 12px 16px }
.tiles dt, .tiles .aside { font-size: 13px; font-weight: 400; color: var(--soft) }
.tiles dd { margin: 0; font-size: 25px; font-weight: 600; line-height: 1.35 }
section .tiles > div { padding: 8px 12px; border: 0; background: var(--desk) }
section .tiles dd:not(.aside) { font-size: 18px }

.notice { padding: 9px 14px; border-left: 3px solid; border-radius: 4px }
.notice b { margin-right: 4px }
.note { background: #e9f2fa; border-color: #1767ad }
.warning { background: #fdf4dd; border-color: #c98a00 }
.failed { background: #fcebea; border-color: #c22f3d }

.table { margin: 12px 0; overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th, td { padding: 5px 12px; text-align: left; vertical-align: top; border-bottom: 1px solid var(--rule) }
th { font-size: 13px; color: var(--soft); border-bottom-color: #aab3bf }
tbody tr:hover { background: var(--desk) }
.n { text-align: right; white-space: nowrap }
.n + :not(.n) { padding-left: 32px }
details { margin: 12px 0 }
summary { cursor: pointer; color: #1767ad }

.columns { display: grid; grid-template-columns: repeat(auto-fit, minmax(240px, 1fr)); gap: 0 20px }
.columns > div { min-width: 0 }
figure { margin: 12px 0 20px }
figcaption { margin-top: 6px; font-size: 13px; color: var(--soft) }
.plot + figcaption { margin: 2px 20px 0 64px }
.picture, .plot { display: block; width: 100%; height: auto; fill: none;
  stroke-linecap: round; stroke-linejoin: round }
.picture { max-width: 800px; border-radius: 4px; background: #000 }
.picture g * { stroke: currentColor; stroke-width: 1.2px; vector-effect: non-scaling-stroke;
  pointer-events: all }
.picture g path { pointer-events: stroke }
.picture text { fill: currentColor; stroke: #000; stroke-width: .2em; paint-order: stroke }
.turntable { position: relative; display: grid; aspect-ratio: 1; cursor: move }
.turntable > span { z-index: 3; outline: 0 }
.turntable > div { position: absolute; inset: 0; visibility: hidden }
.turntable > .first, .turntable > :focus + div, .turntable > :hover + div { visibility: visible }
.turntable > :focus + div { z-index: 1 }
.turntable > :hover + div { z-index: 2 }
.plot { font-size: 12px }
.plot text { fill: var(--soft) }
.plot .label { fill: var(--ink); font-size: 13px; text-anchor: middle }
.plot .grid { stroke: #e9ecf0 }
.plot .frame { stroke: #aab3bf }
.stroke { stroke: currentColor }
.fill { fill: currentColor }
.legend { display: flex; flex-wrap: wrap; gap: 0 18px; margin-left: 64px; font-size: 13px }
.legend svg { margin-right: 6px; stroke-linecap: round }

.c0 { color: #1767ad } .picture .c0 { color: #4cc3ff }
.c1 { color: #e07b12 } .picture .c1 { color: #ffa033 }
.c2 { color: #12926f } .picture .c2 { color: #35e8a0 }
.c3 { color: #c22f3d } .picture .c3 { color: #ff5566 }
.c4 { color: #8a56b8 } .picture .c4 { color: #d79bff }
.c5 { color: #b89b00 } .picture .c5 { color: #ffe44d }
.c6 { color: #6b7685 } .picture .c6 { color: #c4ccd6 }

@media screen {
  main > section { content-visibility: auto; contain-intrinsic-size: auto 700px }
}
@media print {
  body { padding: 0; background: none; font-size: 11pt; print-color-adjust: exact }
  section { padding: 0; border: 0 }
  figure, tr, .tiles, .notice { break-inside: avoid }
  h2, h3 { break-after: avoid }
}
)css";

}  // namespace cometnav::report
