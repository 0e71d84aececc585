// The build writes sections.js beside the manual's pages.

export interface Section {
  address: string;
  page: string;
  heading: string;
  text: string;
}

export const SECTIONS: Section[];
