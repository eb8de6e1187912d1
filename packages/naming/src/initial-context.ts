import type { Environment } from '@nomen/context';
import { brand } from '@nomen/names/internal';
import { DriverContext } from '@nomen/spi';

/**
 * Where a program starts: the context at the environment's `url`. It opens on first use, takes trusted URLs
 * as names, and closes all that it opened.
 */
export class InitialContext extends DriverContext {
  static {
    brand(InitialContext, 'InitialContext');
  }

  constructor(environment: Environment = {}) {
    super(environment);
  }
}
