// The whole model is one mesh. Each vertex looks up its portion's colour and look in a texture, so a new day costs
// one small upload and four draw calls, however many elements there are.
import { DoubleSide, ShaderMaterial, type ShaderMaterialParameters, type Texture } from "three";

/**
 * How a portion is drawn. A backdrop is an outline that never covers anything solid. A marked portion is solid, and
 * shows as hatching through whatever hides it.
 */
export const Look = { hidden: 0, backdrop: 1, outline: 2, solid: 3, marked: 4 } as const;
export type Look = (typeof Look)[keyof typeof Look];

export const TEXTURE_WIDTH = 2048;

const VARYINGS = `
  varying vec3 colour;
  varying vec3 place;`;

const vertexShader = `${VARYINGS}
  uniform sampler2D looks;
  attribute float portion;
  void main() {
    int index = int(portion);
    vec4 texel = texelFetch(looks, ivec2(index % ${TEXTURE_WIDTH}, index / ${TEXTURE_WIDTH}), 0);
    int look = int(texel.a * 255.0 + 0.5);
    colour = texel.rgb * (look >= ${Look.solid} ? SHADE : 1.0);
    place = position;
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
    if (look == ${Look.backdrop}) gl_Position.z = gl_Position.w * 0.99999;
    if (look < FIRST_LOOK || look > LAST_LOOK) gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
  }`;

const FLAT = "gl_FragColor = vec4(colour, 1.0);";
const HATCHED = `if (mod(gl_FragCoord.x + gl_FragCoord.y, 5.0) > 1.5) discard; ${FLAT}`;
const LIT = `
  vec3 normal = normalize(cross(dFdx(place), dFdy(place)));
  gl_FragColor = vec4(colour * (0.83 + 0.19 * normal.z + 0.09 * abs(normal.y) - 0.04 * abs(normal.x)), 1.0);`;

// Faces lie a little behind their own edges.
const FACES = { side: DoubleSide, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };

export function materialsFor(looks: Texture) {
  const material = (first: Look, last: Look, body: string, options: ShaderMaterialParameters = {}, shade = "1.0") =>
    new ShaderMaterial({
      uniforms: { looks: { value: looks } },
      defines: { FIRST_LOOK: first, LAST_LOOK: last, SHADE: shade },
      vertexShader,
      fragmentShader: `${VARYINGS} void main() { ${body} }`,
      ...options,
    });
  return {
    // In this order, hatching stays only where something else is in front of a marked portion.
    faces: [
      material(Look.solid, Look.solid, LIT, FACES),
      material(Look.marked, Look.marked, HATCHED, { side: DoubleSide, depthTest: false }),
      material(Look.marked, Look.marked, LIT, FACES),
    ],
    edges: material(Look.backdrop, Look.marked, FLAT, {}, "0.64"),
  };
}
