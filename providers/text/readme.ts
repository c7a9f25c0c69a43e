export { contentTypeOption } from "../option.ts";
