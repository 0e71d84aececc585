// Modules that build.mjs makes while bundling.

declare module "boxwise:painter" {
  /** The painting worker, bundled as a classic script. */
  export const PAINTER_SOURCE: string;
}

declare module "boxwise:styles" {
  /** The style sheet of a figure, for the shadow tree of `<boxwise-plot>`. */
  export const FIGURE_STYLES: string;
}
