export { dnsProvider, dnsProvider as default } from './provider.js';
