// The whole model is one mesh. Each vertex looks up its portion's colour and look in a texture, so a new day costs
// one small upload and three draw calls, however many elements there are.
import { DoubleSide, GreaterDepth, ShaderMaterial, type ShaderMaterialParameters, type Texture } from "three";

/** How a portion is drawn. A marked one is solid, and also shows through whatever hides it. */
export const Look = { hidden: 0, outline: 1, solid: 2, marked: 3 } as const;
export type Look = (typeof Look)[keyof typeof Look];

export const TEXTURE_WIDTH = 2048;

const vertexShader = `
  uniform sampler2D looks;
  attribute float portion;
  varying vec3 colour;
  varying vec3 place;
  varying float outline;
  void main() {
    int index = int(portion);
    vec4 texel = texelFetch(looks, ivec2(index % ${TEXTURE_WIDTH}, index / ${TEXTURE_WIDTH}), 0);
    int look = int(texel.a * 255.0 + 0.5);
    colour = texel.rgb;
    place = position;
    outline = float(look == ${Look.outline});
    gl_Position = look >= LEAST_LOOK ? projectionMatrix * modelViewMatrix * vec4(position, 1.0) : vec4(2, 2, 2, 1);
  }`;

const fragment = (body: string) => `
  varying vec3 colour;
  varying vec3 place;
  varying float outline;
  void main() { ${body} }`;

function material(looks: Texture, least: Look, body: string, options: ShaderMaterialParameters): ShaderMaterial {
  return new ShaderMaterial({
    uniforms: { looks: { value: looks } },
    defines: { LEAST_LOOK: least },
    vertexShader,
    fragmentShader: fragment(body),
    ...options,
  });
}

// Faces lie a little behind their own edges.
const FACES = { side: DoubleSide, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };

export const faceMaterial = (looks: Texture) =>
  material(
    looks,
    Look.solid,
    `vec3 normal = normalize(cross(dFdx(place), dFdy(place)));
     gl_FragColor = vec4(colour * (0.83 + 0.19 * normal.z + 0.09 * abs(normal.y) - 0.04 * abs(normal.x)), 1.0);`,
    FACES,
  );

export const edgeMaterial = (looks: Texture) =>
  material(looks, Look.outline, "gl_FragColor = vec4(mix(colour * 0.58, colour, outline), 1.0);", {});

export const seeThroughMaterial = (looks: Texture) =>
  material(looks, Look.marked, "gl_FragColor = vec4(colour, 0.16);", {
    side: DoubleSide,
    forceSinglePass: true,
    transparent: true,
    depthFunc: GreaterDepth,
    depthWrite: false,
  });
