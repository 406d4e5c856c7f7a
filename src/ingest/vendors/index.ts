export { countVendorColumns, recogniseVendor } from './recognise-vendor.js';
export { vendorReader } from './vendor-reader.js';
export { VENDORS } from './vendors.js';
